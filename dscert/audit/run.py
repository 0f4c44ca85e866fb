"""Take each instance from its folder to an entry: refresh, read, check, reuse or certify, store, and judge."""

import logging
import pickle
import threading
import time
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Protocol

from dscert.audit import sources
from dscert.audit.baseline import Judge
from dscert.audit.entry import Entry, Figures, Outcome
from dscert.audit.recertifying import Job, Order, must_go_on
from dscert.audit.store import certificate_file, reusable, start_file
from dscert.audit.warm_start import Circumstances, load_start, save_start, terms_of
from dscert.audit.worker import Reply, failure
from dscert.certificate.claims import FITTED_NOTE, Certificate, left_out_note
from dscert.certificate.reading import parse_certificate
from dscert.comparison.identity import problem_hash
from dscert.comparison.outline import outline_of
from dscert.files import read_instance, read_solution, write_atomic
from dscert.legality import CheckReport, check
from dscert.options import Options
from dscert.report import wording
from dscert.report.html.pages import certificate_body, check_body
from dscert.runtime.stop import Progress, Stop

_OUTCOMES: dict[bool | None, Outcome] = {True: "ok", False: "gap too large", None: "undecided"}


class Workers(Protocol):
    def run(self, order: bytes, stop: Stop) -> Reply: ...

    def close(self) -> None: ...


class _Warnings(logging.Filter):
    """Holds back each thread's warnings, so that they can be shown with the instance that caused them."""

    def __init__(self) -> None:
        self._of_thread = defaultdict[int | None, list[str]](list)

    def filter(self, record: logging.LogRecord) -> bool:
        self._of_thread[record.thread].append(record.getMessage())
        return False

    def take(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._of_thread.pop(threading.get_ident(), ())))


@dataclass(frozen=True, kw_only=True)
class Audit:
    output: Path
    options: Options  # for each instance
    solution_folder: str
    refreshes: bool
    may_reuse: bool
    wants_html: bool
    judge: Judge
    workers: Workers
    stop: Stop

    def run(self, instances: Mapping[str, Path], at_once: int, progress: Progress) -> list[Entry]:
        """With an entry for each missing instance too, all in the order of their names."""
        warnings = _Warnings()
        logging.getLogger("dscert").addFilter(warnings)
        try:
            with ThreadPoolExecutor(at_once) as pool:
                futures = [pool.submit(self._entry, name, folder, warnings) for name, folder in instances.items()]
                progress("instances certified", 0, len(futures))
                for done, _ in enumerate(as_completed(futures), 1):
                    progress("instances certified", done, len(futures))
        finally:
            logging.getLogger("dscert").removeFilter(warnings)
        entries = [*(future.result() for future in futures), *self.judge.missing(instances.keys())]
        for entry in entries:
            self._drop_earlier_certificate(entry)
        return sorted(entries, key=lambda entry: entry.name)

    def _drop_earlier_certificate(self, entry: Entry) -> None:
        """It must not pass for today's. A name from a baseline may be any text, and must not lead out of the folder."""
        path = self.output / certificate_file(entry.name)
        if entry.figures is None and entry.outcome != "interrupted" and ".." not in Path(entry.name).parts:
            with suppress(OSError, ValueError):
                path.unlink()

    def _entry(self, name: str, folder: Path, warnings: _Warnings) -> Entry:
        began = time.monotonic()
        states = []
        try:
            if self.stop.due:
                return self._interrupted(name)
            states.append(sources.refresh(folder) if self.refreshes else sources.staleness(folder))
            states.append(sources.edited_plan(folder, self.solution_folder))
            entry = self._checked(name, folder)
        except Exception as error:
            entry = self._failed(name, failure(error))
        for source in filter(None, states):
            first, *others = entry.messages
            entry = replace(entry, messages=(first, source.sentence, *others), remarks=(*entry.remarks, source.remark))
        return replace(entry, seconds=time.monotonic() - began, warnings=warnings.take())

    def _checked(self, name: str, folder: Path) -> Entry:
        instance = read_instance(folder, stop=Stop(self.options.time_limit, self.stop))
        solution = read_solution(folder / self.solution_folder, instance)
        report = check(instance, solution)
        if report.legal:
            entry = self._legal(name, folder, Job(instance, solution, self.options), report)
        else:
            html = check_body(instance, solution, report) if self.wants_html else None
            entry = Entry(name, "illegal", (wording.check_verdict(solution, report), *report.findings()), html=html)
        waived = tuple(waiver.duty for waiver in report.waivers)
        return replace(entry, has_fitted_rules=instance.rules.fitted, waived=waived)

    def _legal(self, name: str, folder: Path, job: Job, report: CheckReport) -> Entry:
        problem = problem_hash(job.instance, job.solution)
        gap_to_beat = self.judge.gap_to_beat(name, problem, report.value or Fraction(0), job.solution.is_plan)
        path, start_path = self.output / certificate_file(name), self.output / start_file(name)
        stored = reusable(path, job) if self.may_reuse else None
        if stored and not must_go_on(stored, gap_to_beat):
            return replace(self._certified(name, replace(stored, known_report=report), problem), reused=True)

        today = Circumstances(problem, terms_of(folder, self.options))
        start = load_start(start_path, job.instance, report, today) if self.may_reuse else None
        reply = self.workers.run(pickle.dumps(Order(job, start, gap_to_beat)), self.stop)
        if reply.kind != "certificate":
            return self._failed(name, reply)
        write_atomic(path, reply.text)
        certificate = replace(parse_certificate(reply.text, job.instance, str(path)).certificate, known_report=report)
        save_start(start_path, certificate, today)
        return self._certified(name, certificate, problem)

    def _certified(self, name: str, certificate: Certificate, problem: str) -> Entry:
        sentences = [
            wording.max_gap_sentence(certificate),
            wording.verdict(certificate),
            wording.stopped_sentence(certificate),
            FITTED_NOTE if certificate.instance.rules.fitted else None,
            left_out_note(certificate.instance.rules),
            *wording.waivers_in_short(certificate.waivers),
            *certificate.link_warnings,
        ]
        doubts = {"clauses left out": certificate.instance.rules.left_out, "links in doubt": certificate.link_warnings}
        entry = Entry(
            name,
            _OUTCOMES[certificate.within_max_gap],
            tuple(filter(None, sentences)),
            status=certificate.status,
            figures=Figures(certificate.rmlp_value, certificate.lower_bound, certificate.gap, certificate.delta),
            outline=outline_of(certificate, problem),
            certificate_file=certificate_file(name),
            html=certificate_body(certificate) if self.wants_html else None,
            remarks=tuple(remark for remark, applies in doubts.items() if applies),
        )
        return self.judge.judged(entry, certificate)

    def _failed(self, name: str, reply: Reply) -> Entry:
        assert reply.kind != "certificate"
        if reply.kind in ("crashed", "undecided") and self.stop.due:
            return self._interrupted(name)
        return Entry(name, reply.kind, tuple(reply.text.splitlines()) or (reply.kind,))

    def _interrupted(self, name: str) -> Entry:
        return Entry(name, "interrupted", (f"Stopped by {self.stop.reason}. Run the audit again to go on.",))
