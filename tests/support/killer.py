"""Starts `antbench jig run` again and again, and kills it at a random moment.

It forks from itself once warm, and runs as a process of its own since pytest's has threads.
Prints the serials that were announced, by database.
"""

import io
import json
import os
import random
import signal
import sys
import time

from antbench.cli.main import cli


def run_jig(db, serials):
    sys.stdin = io.StringIO("\n".join(serials))
    arguments = ["jig", "run", "plan.toml", "--bench", "sim", "--db", db, "--json"]
    cli(arguments, standalone_mode=False)


def killed_run(db, name, announcements, then_s):
    read_end, write_end = os.pipe()
    if not (child := os.fork()):
        try:
            sys.stdout = os.fdopen(write_end, "w")
            run_jig(db, (f"{name}-{number}" for number in range(5000)))
        finally:
            os._exit(1)
    os.close(write_end)
    with os.fdopen(read_end) as output:
        lines = [output.readline() for _ in range(announcements)]
        time.sleep(then_s)
        os.kill(child, signal.SIGKILL)
        lines += output.readlines()
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    return [json.loads(line)["serial"] for line in lines if line.endswith("\n")]


def seconds_for(db, units):
    start = time.perf_counter()
    run_jig(db, map(str, range(units)))
    return time.perf_counter() - start


def main(kills):
    seconds_for("warm.db", 1)
    creating_s, unit_s = seconds_for("new.db", 1), seconds_for("warm.db", 20) / 20
    chance, announced = random.Random(1), {}
    for kill in range(kills):
        if kill % 8 == 0:
            moment = f"new{kill}.db", kill, 0, chance.uniform(0, creating_s)
        else:
            moment = "line.db", kill, chance.choice((0, 1, 1, 2)), chance.uniform(0, 2 * unit_s)
        announced.setdefault(moment[0], []).extend(killed_run(*moment))
    print(json.dumps(announced))


if __name__ == "__main__":
    main(int(sys.argv[1]))
