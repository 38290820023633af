import queue

from treemend.jobs import progress


def task(stage, planned, spent=0, done=False, families=500):
    return progress.Task(stage, families, planned, lambda: done, lambda: spent > 0 and not done, spent)


def test_finished_jobs_set_the_pace_of_their_stage_and_running_ones_count():
    tasks = [task("correct", 10, 120, done=True), task("correct", 10, 60), task("correct", 10), task("correct", 10)]
    assert progress.describe(tasks, 1, 180) == "3 min gone, about 5 min left; correct: 500 of 2,000 families done"
    assert "about 2 min left" in progress.describe(tasks, 200, 180)
    assert "over 5 min left" in progress.describe([*tasks, task("reconcile", 3600)], 1, 180)


def test_no_time_is_told_from_other_stages_or_from_far_smaller_jobs():
    read, pool, ahead = task("read", 1, 30, done=True), task("pool", 5, 150, families=0), task("reconcile", 20)
    unknown = "3 min gone, the time left is not known yet"
    assert progress.describe([read, pool, ahead], 2, 180) == f"{unknown}; pool is running"
    assert progress.describe([read, task("read", 30)], 2, 180) == unknown
    assert progress.describe([read, task("read", 1, 150)], 2, 180).startswith(unknown)


def test_a_watch_times_the_running_jobs_and_keeps_a_log_if_it_can(tmp_path):
    (tmp_path / "file").touch()
    for log in (tmp_path / "file/progress.log", tmp_path / "logs/progress.log"):
        tasks, lines = [task("correct", 10, 1), task("correct", 10)], queue.Queue()
        stop = progress.watch(tasks, 1, lines.put, log, 0.001)
        first = lines.get(timeout=30)
        stop.set()
        assert tasks[0].spent > 1 and tasks[1].spent == 0
    assert first in log.read_text()
