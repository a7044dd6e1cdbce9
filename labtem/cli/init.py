import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from labtem.errors import InputError

if TYPE_CHECKING:
    from labtem.workflow.first_bench import FirstBench

T = TypeVar("T")
_BENCH = Path("bench.toml")


def init(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="DIR", help="Only copy the sequences, to DIR/sequences."),
    ] = None,
) -> int:
    """Write bench.toml and the shipped sequences here. No file is overwritten."""
    from labtem.cli.show import say
    from labtem.formats.writers import write_text
    from labtem.units import hertz
    from labtem.workflow.first_bench import SCAN, SCAN_HZ, FirstBench, copy_sequences

    writes_bench = not (folder or _BENCH.exists() or _BENCH.is_symlink())
    asks = writes_bench and all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
    bench = _asked() if asks else FirstBench()
    target = (folder or Path()) / "sequences"
    kept = copy_sequences(target, bench.highest_hz)
    say(f"The sequences are in {target}.")
    if kept:
        say(f"{len(kept)} files were there already, and are left as they were.")
    if folder:
        say(f"Try: labtem run {target / 'turntable-12.toml'} --simulate")
        return 0
    if bench.highest_hz < SCAN_HZ[1]:
        verb = "should end" if SCAN in kept else "ends"
        say(f"{target / SCAN} {verb} at {hertz(bench.highest_hz)}, as the cell's band does.")
    if writes_bench:
        write_text(_BENCH, bench.text())
        say(f"Your bench is in {_BENCH}." if asks else f"{_BENCH} is an example desk bench.")
    else:
        say(f"{_BENCH} was there already, and is left as it was.")
    say("Next, with a simulated analyser and board:")
    say(f"  labtem doctor {_BENCH} --simulate")
    say(f"  labtem run {target / SCAN} --simulate-bench {_BENCH}")
    if (extra_db := bench.loss_db - FirstBench().loss_db) > 1:
        say(f"  The simulated cable has little loss, so that run reads {extra_db:.0f} dB high.")
    needs_address = writes_bench and not bench.address
    say(f"With your own{f', once {_BENCH} has its address' * needs_address}:")
    say(f"  labtem doctor {_BENCH}")
    say(f"  labtem run {target / SCAN} --bench {_BENCH}")
    return 0


def _ask(question: str, default: str, read: Callable[[str], T]) -> T:
    from labtem.cli.show import say

    while True:
        try:
            return read(input(f"{question} [{default or 'none yet'}]: ").strip() or default)
        except EOFError:
            raise InputError("the questions were not all answered, so nothing is written") from None
        except (InputError, ValueError) as error:
            say(f"  {error}")


def _one_of(*words: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        """The start of a word will do."""
        matches = [word for word in words if word.startswith(text.lower())]
        if len(matches) != 1:
            raise InputError(f"give one of {', '.join(words)}")
        return matches[0]

    return read


def _asked() -> "FirstBench":
    from labtem.cli.show import say
    from labtem.formats import quantities as q
    from labtem.units import hertz
    from labtem.workflow import first_bench

    def number(kind: q.Kind, unit: str, low: str, high: str) -> Callable[[str], float]:
        def read(text: str) -> float:
            value = q.parse_flag("the answer", text, kind, unit)
            if value is None or not q.parse_quantity(low, kind) <= value <= q.parse_quantity(
                high, kind
            ):
                raise InputError(f"give {low} to {high}; a number alone is in {unit}")
            return value

        return read

    say("Six questions about your bench. Enter takes the answer in brackets.")
    usual, drivers = first_bench.FirstBench(), first_bench.ANALYSERS
    kind = _ask(
        "The cell: open (no side walls), tem or gtem", usual.kind, _one_of("open", "tem", "gtem")
    )
    height_m = _ask(
        "Its height from floor to septum", "100 mm", number(q.LENGTH, "mm", "5 mm", "3 m")
    )
    highest_hz = _ask(
        "Its highest frequency, by its data sheet",
        hertz(first_bench.highest_by_height_hz(kind, height_m)),
        number(q.FREQUENCY, "MHz", "31 MHz", "40 GHz"),
    )
    driver = _ask(f"The analyser: {', '.join(drivers)}", usual.driver, _one_of(*drivers))
    address = _ask(
        "Its IP address or VISA address"
        if drivers[driver]
        else "Its serial port, as in COM3 or /dev/ttyACM0",
        "",
        lambda text: text and first_bench.visa_address(text, driver),
    )
    loss_db = _ask(
        "The loss of the cable, DC block and any attenuator",
        f"{usual.loss_db:g} dB",
        number(q.DECIBEL, "dB", "0 dB", "60 dB"),
    )
    return first_bench.FirstBench(kind, height_m, highest_hz, driver, address, loss_db)
