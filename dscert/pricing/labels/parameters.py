"""The tuning of the label search. No value here can make a result wrong; a poor one costs time or memory."""

from dataclasses import dataclass, field

from dscert.pricing.validation import require_at_least, require_shares


@dataclass(frozen=True, kw_only=True)
class TableParams:
    """The size of the tables of completion bounds. Finer tables take longer to fill, and leave fewer labels."""

    buckets: int = 40
    """About this many buckets of time index a table."""

    fallback_buckets: tuple[int, ...] = (40, 12, 3)
    """These are tried in turn, with no levels of balance, when the tables do not fit into memory."""

    balance_levels: int = 16
    """In exact rounds of column generation, tables know to one of this many levels how much break a part still owes
    under a quotient rule. They are then up to as many times as large."""

    most_counted_changes: int = 5
    """Tables count the changes of vehicle only if a duty may make at most this many."""

    tight_work_share: float = 0.85
    """A max on work below this share of the longest duty time gets a table that is indexed by work."""

    most_node_copies: int = 6
    """A node gets up to this many copies for pieces that are still too short to end, so that tables know that limit."""

    coarse_pay_levels: int = 3
    """The first table of paid time knows the room left for unpaid rest to one of this many levels."""

    fine_pay_levels: int = 16
    """The same for the second, which is filled only if the labels become many."""

    labels_per_arc_before_refining: float = 0.3
    """The labels count as many once a layer holds this many for each arc."""

    def __post_init__(self) -> None:
        require_at_least(
            self, 1, "buckets", "fallback_buckets", "balance_levels", "coarse_pay_levels", "fine_pay_levels"
        )
        require_at_least(self, 0, "most_counted_changes", "most_node_copies", "labels_per_arc_before_refining")
        require_shares(self, "tight_work_share")


@dataclass(frozen=True, kw_only=True)
class SweepParams:
    """The order of sweeps in the search of a relaxation, and the work within one.

    A beam is the number of labels that a group at a node may keep. Beams find most duties, but only a sweep that
    dropped no label proves anything.
    """

    narrow_beam: int = 1
    """The first beam to be tried."""

    wide_beam: int = 4
    """The last beam before the proof."""

    labels_before_wide_beam: int = 20_000
    """An exact sweep goes before the wide beam, and gives up at this many labels in a layer."""

    floor_margins: tuple[int, ...] = (16, 8, 4, 2)
    """The search for the least reduced cost first looks one part in so many above the completion bound."""

    first_proof_share: float = 1 / 8
    """A proof may fill this share of the memory for labels before it turns to lower thresholds."""

    threshold_halvings: tuple[int, ...] = (1, 2)
    """Each of those lies below the real threshold by its distance from the floor, halved this many times."""

    duties_reported: int = 3
    """A sweep hands this many of its duties, those of the best ratios, to the Dinkelbach iteration."""

    time_groups: int = 20
    """The labels at a node fall into about this many groups by duty time. Dominance is tested within a group."""

    most_rivals: int = 512
    """A new label is compared with at most this many of its group. Comparing fewer only keeps more labels."""

    fewest_arcs_to_halve: int = 5000
    """From this many arcs on, two threads share the slowest layer of an exact sweep."""

    def __post_init__(self) -> None:
        require_at_least(self, 1, "narrow_beam", "wide_beam", "floor_margins", "duties_reported", "time_groups")
        require_at_least(self, 0, "labels_before_wide_beam", "threshold_halvings")
        require_at_least(self, 0, "most_rivals", "fewest_arcs_to_halve")
        require_shares(self, "first_proof_share")


@dataclass(frozen=True, kw_only=True)
class RoundParams:
    """A round of column generation, which wants many good duties and not only the best."""

    scout_beam: int = 4
    """The beam that looks for the best duty ahead of an exact sweep. At 0 it keeps every label."""

    fallback_beam: int = 16
    """The beam that stands in for an exact sweep which ran out of memory."""

    first_reach: float = 1 / 4
    """At first, an exact sweep covers this share of the way from the best known value up to the threshold."""

    least_reach: float = 1 / 8
    """The reach is halved after a heavy sweep, but not below this."""

    labels_per_node: int = 30
    """A sweep is heavy if it sets more labels than this for each node and part."""

    light_load: float = 1 / 3
    """The reach is doubled after a sweep that set less than this share of those labels."""

    variants: int = 16
    """When the threshold is above 0, this many duties may share their last arc and break rule. They are the ones that
    the next duals would overprice."""

    most_overlap: int = 16
    """A duty is passed over if its tasks lie, on average, in this many better duties of the round."""

    duties_judged: int = 3
    """The evaluator judges this many of the best duties of each shape. The others take their cost from their labels."""

    labels_per_listed_duty: int = 25
    """A round that lists every duty below its threshold gives up at this many labels for each that it may list."""

    fewest_links_to_shortlist: int = 5000
    """A smaller instance gets no shortlist."""

    shortlist_arcs_per_node: int = 3
    """A shortlist keeps this many of the most promising arcs into each node, and as many out of it."""

    promising_starts_share: float = 1 / 4
    """Later rounds fill only one view: the one that bounds this share of the starts, the most promising, best."""

    def __post_init__(self) -> None:
        require_at_least(self, 1, "fallback_beam", "labels_per_node", "variants", "most_overlap", "duties_judged")
        require_at_least(self, 1, "labels_per_listed_duty")
        require_at_least(self, 0, "scout_beam", "fewest_links_to_shortlist", "shortlist_arcs_per_node")
        require_shares(self, "first_reach", "least_reach", "light_load", "promising_starts_share")


@dataclass(frozen=True, kw_only=True)
class LabelParams:
    tables: TableParams = field(default_factory=TableParams)
    sweeps: SweepParams = field(default_factory=SweepParams)
    rounds: RoundParams = field(default_factory=RoundParams)
