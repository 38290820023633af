"""Tell the user how far a long run has come."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

INTERVAL = 30.0  # Seconds


@dataclass(frozen=True)
class Task:
    stage: str
    families: int
    seconds: float  # Only in proportion to those of the others
    is_done: Callable[[], bool]


def watch(tasks: Sequence[Task], say: Callable[[str], None], log: Path, interval: float = INTERVAL) -> threading.Event:
    """Report now and then from a thread, until the event that it returns is set."""
    start, stop = time.monotonic(), threading.Event()

    def report() -> None:
        while not stop.wait(interval):
            say(line := describe(tasks, time.monotonic() - start))
            with log.open("a", encoding="utf-8") as file:
                file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {line}\n")

    log.parent.mkdir(parents=True, exist_ok=True)
    threading.Thread(target=report, daemon=True).start()
    return stop


def describe(tasks: Sequence[Task], elapsed: float) -> str:
    """The time left, and the families done in the stages under way, or else in the longest one ahead."""
    families, done, work, left = Counter[str](), Counter[str](), 0.0, dict[str, float]()
    for task in tasks:
        families[task.stage] += task.families
        if task.is_done():
            done[task.stage], work = done[task.stage] + task.families, work + task.seconds
        else:
            left[task.stage] = left.get(task.stage, 0) + task.seconds
    longest = [stage for stage in sorted(left, key=left.__getitem__, reverse=True) if families[stage]]
    shown = [stage for stage in longest if done[stage]][:3] or longest[:1]
    stages = [f"{stage}: {done[stage]:,} of {families[stage]:,} families done" for stage in shown]
    rest = sum(left.values())
    ahead = f"about {_duration(elapsed * rest / work)} left" if work > rest / 50 else "too early to tell the time left"
    return "; ".join([f"{_duration(elapsed)} gone, {ahead}", *stages])


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
