"""Tell the user how far a long run has come."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

INTERVAL = 30.0  # Seconds
_LOOKS = 30  # At the jobs, for each report
_LIKE = 4  # A finished job tells the pace of those of its stage that are up to so many times its size.


@dataclass
class Task:
    stage: str
    families: int
    seconds: float  # As planned, which can be several times too many or too few
    is_done: Callable[[], bool]
    is_running: Callable[[], bool]
    spent: float = 0  # Seconds for which it was seen running


def watch(
    tasks: Sequence[Task], slots: int, say: Callable[[str], None], log: Path, interval: float = INTERVAL
) -> threading.Event:
    """Report now and then from a thread, until the event that it returns is set. `slots` jobs can run at once."""
    start, stop = time.monotonic(), threading.Event()

    def report() -> None:
        last, due = start, start + interval
        while not stop.wait(interval / _LOOKS):
            now = time.monotonic()
            for task in tasks:
                task.spent += (now - last) * task.is_running()
            if (last := now) >= due:
                due, line = now + interval, describe(tasks, slots, now - start)
                with suppress(OSError):  # The jobs will tell of a full disk.
                    log.parent.mkdir(parents=True, exist_ok=True)
                    with log.open("a", encoding="utf-8") as file:
                        file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {line}\n")
                say(line)

    threading.Thread(target=report, daemon=True).start()
    return stop


def describe(tasks: Sequence[Task], slots: int, elapsed: float) -> str:
    """The time left, as far as finished jobs tell it, and the families done in the stages under way."""
    stages = defaultdict[str, list[Task]](list)
    for task in tasks:
        stages[task.stage].append(task)
    left = {stage: _seconds_left(own) for stage, own in stages.items()}
    least = _side_by_side([seconds for known, _ in left.values() for seconds in known], slots)
    whole = least + sum(_side_by_side(guessed, slots) for _, guessed in left.values())
    if not least:
        ahead = "the time left is not known yet"
    else:
        ahead = f"about {_duration(whole)} left" if whole <= 1.5 * least else f"over {_duration(least)} left"
    running = [stage for stage, own in stages.items() if any(task.is_running() for task in own)]
    running.sort(key=lambda stage: -sum(map(sum, left[stage])))
    return "; ".join([f"{_duration(elapsed)} gone, {ahead}", *(_state(stage, stages[stage]) for stage in running[:3])])


def _seconds_left(stage: list[Task]) -> tuple[list[float], list[float]]:
    """For the jobs that go at the pace of finished ones, and for the others. One stage says little of another."""
    done, known, guessed = [task for task in stage if task.is_done()], list[float](), list[float]()
    pace = sum(task.spent for task in done) / sum(task.seconds for task in done) if done else 0
    largest = _LIKE * max((task.seconds for task in done), default=0)
    for task in stage:
        if task.is_done():
            continue
        if task.seconds <= largest and task.spent <= 2 * pace * task.seconds:
            known.append(max(pace * task.seconds - task.spent, 0))
        else:
            guessed.append(max(task.seconds, task.spent))
    return known, guessed


def _side_by_side(seconds: list[float], slots: int) -> float:
    return max([sum(seconds) / slots, *seconds])


def _state(stage: str, tasks: list[Task]) -> str:
    done, families = sum(task.families for task in tasks if task.is_done()), sum(task.families for task in tasks)
    return f"{stage}: {done:,} of {families:,} families done" if families else f"{stage} is running"


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
