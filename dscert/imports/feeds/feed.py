"""The tables of a GTFS feed, with TODS supplements merged in."""

import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Self, TypeVar

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import BadValueError, Problems, warn
from dscert.files.storage.disk import check_unpacked_size
from dscert.files.storage.folders import SUFFIXES, list_folder
from dscert.files.tables.table import HeaderError, Layout, content_of, parse_table
from dscert.files.values.words import plain_word

Value = TypeVar("Value")

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DELETE = "tods_delete"
_STOP_TIME_COLUMNS = ("stop_sequence", "stop_id", "arrival_time", "departure_time")
_BLOCK = 2**20
_LEAST_PREFERRED_FIRST = sorted(SUFFIXES, key=lambda suffix: suffix == ".txt")

# For each table, its key and the other columns that are read.
_TABLES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "calendar": (("service_id",), (*WEEKDAYS, "start_date", "end_date")),
    "calendar_dates": (("service_id", "date"), ("exception_type",)),
    "routes": (("route_id",), ()),
    "stops": (("stop_id",), ("stop_code", "stop_name", "stop_lat", "stop_lon", "parent_station")),
    "trips": (("trip_id",), ("route_id", "service_id", "block_id")),
    "stop_times": (("trip_id",), _STOP_TIME_COLUMNS),
    "frequencies": (("trip_id", "start_time"), ("end_time", "headway_secs", "exact_times")),
    "transfers": (("transfer_type",), ("from_trip_id", "to_trip_id")),
    "run_events": (
        ("service_id", "run_id", "event_sequence", "start_time", "end_time"),
        (
            *("piece_id", "block_id", "job_type", "event_type", "trip_id", "start_location", "end_location"),
            *("start_mid_trip", "end_mid_trip", "dscert_duty_type", "dscert_part", "dscert_places"),
        ),
    ),
}
_FILE_STEMS = {stem for table in _TABLES for stem in (table, f"{table}_supplement")}


@dataclass(frozen=True, slots=True)
class Record:
    """A row of a table. A column that is absent is blank."""

    cells: dict[str, str]
    file: str
    row: int
    problems: Problems

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def report(self, column: str, message: str, remedy: str) -> None:
        self.problems.add(Problem(self.file, message, remedy, self.row, column))

    def parse(self, column: str, parse: Callable[[str], Value], required: bool = True) -> Value | None:
        """None for a blank cell, or one that was reported."""
        try:
            if required and not self[column]:
                raise BadValueError("is blank", "Fill it in")
            return parse(self[column]) if self[column] else None
        except BadValueError as error:
            self.report(column, error.message, error.remedy)
            return None


@dataclass(frozen=True)
class _File:
    path: Path
    member: str | None = None

    def __str__(self) -> str:
        return str(self.path / (self.member or ""))

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _as_input_error(str(self), "cannot be read", "Check the path, or fetch the feed again"):
            if self.member is None:
                with self.path.open("rb") as file:
                    yield file
            else:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                    yield member


class Feed:
    """Zips, folders and single files, laid over each other: a later table replaces an earlier one."""

    def __init__(self, sources: Iterable[str | Path], with_supplements: bool) -> None:
        self.problems = Problems()
        paths = [Path(source) for source in sources]
        self.name, self.label = (paths[0].resolve().stem, str(paths[0])) if paths else ("", "")
        self._files: dict[str, list[_File]] = {}
        for path in paths:
            for stem, file in _files_in(path).items():
                if stem in _TABLES and stem in self._files:
                    warn("%s is read in place of %s", file, self._files[stem][-1])
                if with_supplements or stem in _TABLES:
                    self._files.setdefault(stem, []).append(file)

    @classmethod
    def standing_for(cls, path: Path) -> Self:
        """A feed of no tables, for a plan that comes without one."""
        feed = cls([], with_supplements=False)
        feed.name, feed.label = path.resolve().stem, str(path)
        return feed

    def require(self, table: str) -> None:
        if table not in self._files:
            raise InputError(Problem(self.label, f"holds no {table}.txt", "Give the zip or folder that holds it"))

    def records(self, table: str) -> list[Record]:
        base = self._read(self._files[table][-1], table) if table in self._files else []
        return self._supplemented(base, table, _TABLES[table][0])

    def dropped(self, table: str) -> list[Record]:
        """The rows of the feed that a supplement deletes."""
        deleted = self.deleted(table)
        base = self._read(self._files[table][-1], table) if deleted and table in self._files else []
        return [record for record in base if record[_id_column(table)] in deleted]

    def deleted(self, table: str) -> set[str]:
        """Rows that refer to one of these keys are ignored."""
        return {record[_id_column(table)] for record in self._supplements(table) if record[_DELETE] == "1"}

    def stop_times(self, is_wanted: Callable[[str], bool]) -> list[Record]:
        """The table can be a gigabyte, of which one day needs little. `is_wanted` is asked of each trip id."""
        files = self._files.get("stop_times")
        base = self._read(files[-1], "stop_times", is_wanted) if files else []
        merged = self._supplemented(base, "stop_times", ("trip_id", "stop_sequence"))
        return [record for record in merged if is_wanted(record["trip_id"])]

    def _supplements(self, table: str) -> list[Record]:
        return [record for file in self._files.get(f"{table}_supplement", ()) for record in self._read(file, table)]

    def _supplemented(self, base: list[Record], table: str, key: tuple[str, ...]) -> list[Record]:
        if not (supplements := self._supplements(table)):
            return base

        def key_of(record: Record) -> object:
            values = tuple(record[column] for column in key)
            return values if all(values) else id(record)

        merged = {key_of(record): record for record in base}
        for record in supplements:
            if record[_DELETE] == "1":
                merged.pop(key_of(record), None)
            else:
                filled = {column: cell for column, cell in record.cells.items() if cell}
                cells = merged.get(key_of(record), record).cells | filled
                merged[key_of(record)] = Record(cells, record.file, record.row, self.problems)
        return list(merged.values())

    def _read(self, file: _File, table: str, keeps: Callable[[str], bool] | None = None) -> list[Record]:
        key, others = _TABLES[table]
        content = _content(file, size_limits.UNPACKED_BYTES if keeps else size_limits.FILE_BYTES)
        if not content or content.isspace():
            return []
        layout = Layout(table, key, (*others, _DELETE), size_limits.LINKS, warns_of_typos=False, keeps=keeps)
        try:
            parsed = parse_table(content, str(file), layout, self.problems)
        except HeaderError as error:
            if "run_event_id" not in map(plain_word, error.cells):
                raise
            remedy = "dscert reads version 2. Convert it, or give a table of the runs to `import duties`"
            raise InputError(Problem(str(file), "is of TODS version 1", remedy)) from None
        columns = [name for name in layout.required + layout.optional if name in parsed]
        rows = zip(parsed.row_numbers, zip(*map(parsed.text, columns), strict=True), strict=True)
        return [Record(dict(zip(columns, cells, strict=True)), parsed.file, row, self.problems) for row, cells in rows]


def _id_column(table: str) -> str:
    key, _ = _TABLES[table]
    return key[0]


def _content(file: _File, most: int) -> bytes | str:
    with file.open() as stream:
        blocks = list(islice(iter(partial(stream.read, _BLOCK), b""), most // _BLOCK + 1))
    if sum(map(len, blocks)) > most:
        raise InputError(
            Problem(str(file), f"is over the limit of {most // size_limits.MIB:,} MiB", "Use a smaller feed")
        )
    data = b"".join(blocks)
    blocks.clear()
    return content_of(data, str(file))


@contextmanager
def _as_input_error(file: str, message: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile and its decompressors raise many types on damaged data
        reason = error.strerror if isinstance(error, OSError) and error.strerror else str(error).strip()[:100]
        raise InputError(Problem(file, f"{message} ({reason})", remedy)) from None


def _files_in(source: Path) -> dict[str, _File]:
    if source.is_dir():
        entries = list_folder(source)
        paths = {
            stem: entries[stem + end] for stem in _FILE_STEMS for end in _LEAST_PREFERRED_FIRST if stem + end in entries
        }
        with _as_input_error(str(source), "cannot be read", "Check its files"):
            check_unpacked_size(str(source), (path.stat().st_size for path in paths.values()))
        return {stem: _File(path) for stem, path in paths.items()}
    if source.suffix.lower() in SUFFIXES:
        return {source.stem.lower() if source.stem.lower() in _FILE_STEMS else "run_events": _File(source)}
    with (
        _as_input_error(str(source), "cannot be read as a zip", "Give a GTFS zip or folder"),
        zipfile.ZipFile(source) as archive,
    ):
        members = {PurePosixPath(info.filename.lower().replace("\\", "/")): info for info in archive.infolist()}
    members = {name: info for name, info in members.items() if name.stem in _FILE_STEMS and name.suffix in SUFFIXES}
    depth = min((len(name.parts) for name in members), default=0)
    members = {name: info for name, info in members.items() if len(name.parts) == depth}
    if len({name.parent for name in members}) > 1:
        raise InputError(Problem(str(source), "holds several feeds", "Unpack it, and give the folder of one"))
    check_unpacked_size(str(source), (info.file_size for info in members.values()))
    return {name.stem: _File(source, info.filename) for name, info in members.items()}
