"""Take each instance from its folder to an entry: read, check, reuse or certify, store."""

import logging
import pickle
import threading
import time
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from dscert.audit.entry import Entry, Figures, Outcome
from dscert.audit.store import certificate_file, reusable
from dscert.audit.worker import Job, Reply, failure
from dscert.certificate.claims import Certificate
from dscert.certificate.reading import parse_certificate
from dscert.files import read_instance, read_solution, write_atomic
from dscert.legality import CheckReport, check
from dscert.options import Options
from dscert.report import wording
from dscert.report.html.pages import certificate_body, check_body
from dscert.runtime.stop import Progress, Stop

_OUTCOMES: dict[bool | None, Outcome] = {True: "ok", False: "gap too large", None: "undecided"}


class Workers(Protocol):
    def run(self, job: bytes, stop: Stop) -> Reply: ...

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


@dataclass(frozen=True)
class Audit:
    output: Path
    options: Options  # for each instance
    solution_folder: str
    may_reuse: bool
    wants_html: bool
    workers: Workers
    stop: Stop

    def run(self, instances: Mapping[str, Path], at_once: int, progress: Progress) -> list[Entry]:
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
        return [future.result() for future in futures]

    def _entry(self, name: str, folder: Path, warnings: _Warnings) -> Entry:
        began = time.monotonic()
        try:
            entry = self._interrupted(name) if self.stop.due else self._judge(name, folder)
        except Exception as error:
            entry = self._failed(name, failure(error))
        if entry.figures is None and entry.outcome != "interrupted":
            with suppress(OSError):  # an earlier certificate must not pass for today's
                (self.output / certificate_file(name)).unlink()
        return replace(entry, seconds=time.monotonic() - began, warnings=warnings.take())

    def _judge(self, name: str, folder: Path) -> Entry:
        instance = read_instance(folder, stop=Stop(self.options.time_limit, self.stop))
        solution = read_solution(folder / self.solution_folder, instance)
        report = check(instance, solution)
        if not report.legal:
            html = check_body(instance, solution, report) if self.wants_html else None
            return Entry(name, "illegal", (wording.check_verdict(solution, report), *report.findings()), html=html)

        job, path = Job(instance, solution, self.options), self.output / certificate_file(name)
        if self.may_reuse and (certificate := reusable(path, job)):
            return replace(self._certified(name, certificate, report), reused=True)
        reply = self.workers.run(pickle.dumps(job), self.stop)
        if reply.kind != "certificate":
            return self._failed(name, reply)
        write_atomic(path, reply.text)
        return self._certified(name, parse_certificate(reply.text, instance, str(path)).certificate, report)

    def _certified(self, name: str, certificate: Certificate, report: CheckReport) -> Entry:
        sentences = [
            wording.max_gap_sentence(certificate),
            wording.verdict(certificate),
            wording.stopped_sentence(certificate),
        ]
        sentences += [*wording.waiver_sentences(certificate.waivers), *certificate.link_warnings]
        return Entry(
            name,
            _OUTCOMES[certificate.within_max_gap],
            tuple(filter(None, sentences)),
            status=certificate.status,
            figures=Figures(certificate.rmlp_value, certificate.lower_bound, certificate.gap, certificate.delta),
            certificate_file=certificate_file(name),
            html=certificate_body(replace(certificate, known_report=report)) if self.wants_html else None,
            caveats=("links in doubt",) if certificate.link_warnings else (),
        )

    def _failed(self, name: str, reply: Reply) -> Entry:
        assert reply.kind != "certificate"
        if reply.kind in ("crashed", "undecided") and self.stop.due:
            return self._interrupted(name)
        return Entry(name, reply.kind, tuple(reply.text.splitlines()) or (reply.kind,))

    def _interrupted(self, name: str) -> Entry:
        return Entry(name, "interrupted", (f"Stopped by {self.stop.reason}. Run the audit again to go on.",))
