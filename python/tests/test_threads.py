import concurrent.futures
import multiprocessing
import signal
import subprocess
import sys
import time

import pytest

# It would take days, and the thread that stops it can run only if the call has let go of the interpreter's lock.
ENDLESS = """
import os, signal, threading, warnings, rxva
warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
model = rxva.Model.load("model.json")
job = rxva.Job(rxva.Party(model, "A", 0.6), rxva.Party(model, "BBB", 0.6), csa="everything.toml")
threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
try:
    job.price(rxva.Portfolio(20, "30y", 1_000_000_000))
except KeyboardInterrupt:
    print(job.price("cube.csv").paths, flush=True)
input()
"""


def thread_count(process):
    with open(f"/proc/{process.pid}/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("Threads"))


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
@pytest.mark.usefixtures("model")
def test_ctrl_c_stops_a_long_call_and_its_threads(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", f"import signal; signal.alarm(120)\n{ENDLESS}"], **pipes) as process:
        assert process.stdout.readline() == "60\n"
        while thread_count(process) > 1 and process.poll() is None:
            time.sleep(0.05)
        assert process.poll() != -signal.SIGALRM
        process.communicate("\n")
    assert process.returncode == 0


# The array's memory is taken away as soon as the call has returned, so any work that still read it would crash.
UNMAPPED = """
import ctypes, mmap, signal, threading, time, warnings, numpy, rxva
warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
model = rxva.Model.load("model.json")
job = rxva.Job(rxva.Party(model, "A", 0.6), rxva.Party(model, "BBB", 0.6), csa="everything.toml")
row = numpy.frombuffer(mmap.mmap(-1, 8 * 4096))
threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
try:
    job.price(rxva.Cube(numpy.broadcast_to(row, (900_000_000, 4096)), numpy.linspace(0, 2, 4096)))
except KeyboardInterrupt:
    assert ctypes.CDLL(None).mprotect(ctypes.c_void_p(row.ctypes.data), row.nbytes, 0) == 0
while "Threads:\\t1\\n" not in open("/proc/self/status").read():
    time.sleep(0.05)
"""
# A cube that never ends, and that is read whole before it is priced.
ENDLESS_FILE = """
import itertools, os, signal, threading, rxva
signal.signal(signal.SIGINT, signal.default_int_handler)
model = rxva.Model.load("model.json")
os.mkfifo("endless.csv")
def write():
    with open("endless.csv", "wb", 0) as pipe:
        pipe.write(b"#Id,DateIndex,Date,Sample,Depth,Value\\n")
        for count in itertools.count():
            if count == 100:
                signal.raise_signal(signal.SIGINT)
            try:
                pipe.write(b"A,1,2031-03-03,1,1,5\\n" * 1000)
            except BrokenPipeError:
                return
threading.Thread(target=write).start()
try:
    rxva.Job(rxva.Party(model, "A", 0.6), rxva.Party(model, "BBB", 0.6)).price("endless.csv")
except KeyboardInterrupt:
    pass
"""


@pytest.mark.skipif(sys.platform != "linux", reason="protects memory, and makes a pipe")
@pytest.mark.usefixtures("model")
@pytest.mark.parametrize("script", [UNMAPPED, ENDLESS_FILE], ids=["array", "file"])
def test_nothing_is_read_after_ctrl_c(monkeypatch, script):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    assert subprocess.run([sys.executable, "-c", f"import signal; signal.alarm(120)\n{script}"]).returncode == 0


def test_threads_share_a_job(job):
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert list(pool.map(job.price, ["cube.csv"] * 8)) == [job.price("cube.csv")] * 8


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_prices_too(job):
    expected = job.price("cube.csv")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(job.price, ["cube.csv"]).get(120) == expected
