"""What a command takes, from its start to its end."""

import subprocess
import sys
from typing import NamedTuple

# A child inherits its parent's peak memory, so a small interpreter stands between.
_LAUNCHER = """import os, sys, time
began = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
_, status, used = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
sys.exit(status != 0)"""
COSTLEARN = (sys.executable, "-m", "costlearn")


class Used(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def run(*command: object) -> Used:
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return Used(*map(float, done.stdout.split()))
