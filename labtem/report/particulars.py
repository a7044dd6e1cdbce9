"""What ISO/IEC 17025:2017, 7.8.2.1 wants a test report to say, beside the results."""

import datetime
from dataclasses import dataclass

from labtem.config.report import Laboratory, Report
from labtem.config.sequence import Eut
from labtem.report.model import Letterhead, Photo, Section, facts
from labtem.store.facts import RunRecord

NOT_STATED = "not stated"


@dataclass(frozen=True)
class Particulars:
    laboratory: Laboratory
    report: Report
    eut: Eut
    method: str
    record: RunRecord | None

    def letterhead(self) -> Letterhead:
        return Letterhead(self.laboratory.name, self.laboratory.address, self.laboratory.logo)

    def identity(self) -> str:
        """The run's own number tells apart reports that were given none."""
        number = self.report.number.strip()
        if number or not self.record:
            return f"Test report {number or f'(number {NOT_STATED})'}"
        return f"Test report (number {NOT_STATED}), run {self.record.id[:12]}"

    def sections(self) -> list[Section]:
        rows = {heading: text.strip() or NOT_STATED for heading, _, text in self._fields()}
        signed = {key: rows.pop(key) for key in ("Authorised by", "Date of issue")}
        photos = [
            Photo(photo.file, f"Photo {number}{': ' if photo.caption else '.'}{photo.caption}")
            for number, photo in enumerate(self.report.photos, 1)
        ]
        scope = "The results relate only to the item tested, as it was received."
        return [
            Section("The test", [facts(rows)]),
            Section("Photos", [*photos]),
            Section("Authorisation", [scope, facts(signed)]),
        ]

    def warnings(self) -> list[str]:
        warnings = []
        if missing := [key for _, key, text in self._fields() if not text.strip()]:
            warnings.append(f"The report says '{NOT_STATED}' for: {', '.join(missing)}.")
        (first, last), report = self._test_days(), self.report
        # A run's days are in UTC, so a local date may lie a day to either side.
        slack = datetime.timedelta(days=bool(self.record))
        if report.received and first and report.received > first + slack:
            warnings.append(f"report.received, {report.received}, is after the test, on {first}.")
        if report.issued and last and report.issued < last - slack:
            warnings.append(f"report.issued, {report.issued}, is before the test, on {last}.")
        if self.record and report.tested:
            warnings.append("report.tested has no effect: a run holds its own dates.")
        return warnings

    def _test_days(self) -> tuple[datetime.date | None, datetime.date | None]:
        if not self.record:
            return self.report.tested, self.report.tested
        stamps = self.record.started, self.record.finished or self.record.started
        first, last = (datetime.date.fromisoformat(stamp[:10]) for stamp in stamps)
        return first, last

    def _fields(self) -> list[tuple[str, str, str]]:
        """The heading, the key that gives it, and the text."""
        laboratory, report, eut, climate = (
            self.laboratory,
            self.report,
            self.eut,
            self.report.climate,
        )
        days = " to ".join(str(day) for day in dict.fromkeys(self._test_days()) if day)
        size = " × ".join(f"{side:g}" for side in eut.size) + " m" if eut.size else ""
        optional = [("Size", "eut.size", size), ("Notes", "eut.notes", eut.notes.strip())]
        return [
            ("Report number", "report.number", report.number),
            ("Laboratory", "laboratory.name", laboratory.name),
            ("Laboratory's address", "laboratory.address", laboratory.address),
            ("Place of test", "laboratory.place", laboratory.place),
            ("Customer", "report.customer", report.customer),
            ("Customer's address", "report.customer_address", report.customer_address),
            ("Item tested", "eut.name", eut.name),
            ("Serial number", "eut.serial", eut.serial),
            *(field for field in optional if field[2]),
            ("Method", "procedure", self.method),
            ("Deviations", "report.deviations", report.deviations),
            ("Date of receipt", "report.received", str(report.received or "")),
            ("Date of test", "report.tested", f"{days} (UTC)" if self.record else days),
            ("Operator", "report.operator", report.operator),
            ("Temperature", "report.climate.temperature", climate.temperature),
            ("Relative humidity", "report.climate.humidity", climate.humidity),
            ("Air pressure", "report.climate.pressure", climate.pressure),
            ("Authorised by", "report.authorised_by", report.authorised_by),
            ("Date of issue", "report.issued", str(report.issued or "")),
        ]
