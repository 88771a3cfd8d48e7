"""Times the service on loopback, and reads its memory from /proc.

    python benchmarks/service.py [FOLDER] [--db URL] [--workers N] [--pause SECONDS] [--only PART]

uncached  One client asks a new process for answers that it has not given before.
load      20 clients read while a coordinator writes. Each asks again at once, or after `--pause`.
memory    Four clients ask one process for whole tables of 30 made-up filings, today and at earlier times.

FOLDER has one Party's filings, as JPN_2017.csv to JPN_2021.csv; without it five are made up.
"""

import argparse
import asyncio
import json
import random
import re
import subprocess
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import count, pairwise
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from urllib.parse import quote

from generated import write_filing

import asfiled

CLIENTS = 20
TEAM_CLIENTS = 5
"""These read as coordinators, whose view every write changes. The others are reviewers."""
WRITE_SECONDS = 1.0
MOST_REQUESTS = 50_000
GOALS_MS = {"one category's results": 50, "a page of a recalculation": 300}
GOAL_MB = 400
MANY_FILINGS, MANY_FILINGS_GOAL_MB = range(2000, 2030), 500
PARTS = ("uncached", "load", "memory")


@dataclass
class Setup:
    api: str
    submissions: list[str]
    codes: list[str]
    pages: list[str]
    reviewer: str
    coordinator: str


@dataclass
class Tally:
    seconds: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    failures: Counter[int] = field(default_factory=Counter)


def fill(db: str, files: dict[str, Path]) -> Setup:
    """Seal the filings, and open a resubmission of the last."""
    with asfiled.open(db, inventory=None) as ledger:
        for submission, file in files.items():
            made_up = {"inventory": "MADEUP", "gwp": "AR4"} if file.stem.startswith("MADEUP") else {}
            inventory = ledger.import_(file, submission=submission, seal=True, **made_up).inventory
        codes = list(ledger.results(min(files)).category.unique())
        pages = [
            f"recalculations?previous={previous}&latest={latest}&cursor={start}"
            for previous, latest in pairwise(files)
            for start in range(0, len(ledger.recalc(previous, latest)), 1000)
        ]
        ledger.open(f"{max(files)}v2")
        tokens = (ledger.token_create(role, role=role) for role in ("reviewer", "coordinator"))
        return Setup(f"/api/v1/inventories/{inventory}", list(files), codes, pages, *tokens)


@contextmanager
def server(db: str, workers: int, log: Path) -> Iterator[tuple[int, int]]:
    """Run `asfiled serve` on a free port; give its process id and the port."""
    command = [
        sys.executable,
        "-Pm",
        "asfiled",
        "serve",
        "--db",
        db,
        "--port",
        "0",
        "--workers",
        str(workers),
    ]
    with log.open("w") as file, subprocess.Popen(command, stderr=file) as process:
        try:
            while not (found := re.search(r"127\.0\.0\.1:([0-9]+) ", log.read_text())):
                if process.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(0.1)
            yield process.pid, int(found[1])
        finally:
            process.terminate()


class Client:
    """HTTP with next to no work of its own, since it shares the server's cores."""

    def __init__(self, port: int, token: str, tally: Tally) -> None:
        self.port, self.token, self.tally = port, token, tally

    async def __aenter__(self) -> "Client":
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", self.port, limit=1 << 20)
        return self

    async def __aexit__(self, *error: object) -> None:
        self.writer.close()

    async def ask(self, work: str, address: str, data: object = None) -> None:
        body, began = "" if data is None else json.dumps(data), time.perf_counter()
        self.writer.write(
            f"{'POST' if body else 'GET'} {address} HTTP/1.1\r\nHost: 127.0.0.1:{self.port}\r\n"
            f"Authorization: Bearer {self.token}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        head = await self.reader.readuntil(b"\r\n\r\n")
        await self.reader.readexactly(int(re.findall(rb"(?i)content-length: ([0-9]+)", head)[0]))
        self.tally.seconds[work].append(time.perf_counter() - began)
        if (status := int(head.split()[1])) != 200:
            self.tally.failures[status] += 1


async def load(
    port: int, setup: Setup, work: str, pick: Callable[[random.Random], str], options: argparse.Namespace
) -> Tally:
    tally, end = Tally(), time.monotonic() + options.seconds

    def going() -> bool:
        return time.monotonic() < end and len(tally.seconds[work]) < MOST_REQUESTS

    async def read(number: int) -> None:
        draw = random.Random(number)
        async with Client(
            port, setup.coordinator if number < TEAM_CLIENTS else setup.reviewer, tally
        ) as client:
            while going():
                await client.ask(work, f"{setup.api}/{pick(draw)}")
                await asyncio.sleep(options.pause)

    async def write() -> None:
        """Give reasons for the draft, and each fifth time a late one, which the reviewers see too."""
        async with Client(port, setup.coordinator, tally) as client:
            for number in count(1):
                submission = setup.submissions[-1] + ("v2" if number % 5 else "")
                revision = {
                    "submission": submission,
                    "kind": "correction",
                    "reason": f"Made up: {work} {number}.",
                }
                await client.ask("a write", f"{setup.api}/categories/{setup.codes[number]}/record", revision)
                await asyncio.sleep(WRITE_SECONDS)
                if not going():
                    return

    await asyncio.wait_for(asyncio.gather(write(), *map(read, range(CLIENTS))), options.seconds + 120)
    return tally


async def wait_for_health(port: int) -> None:
    async with Client(port, "", Tally()) as client:
        await asyncio.wait_for(client.ask("health", "/health"), 60)
    await asyncio.sleep(2)


def usage(pid: int) -> tuple[float, float]:
    """Return the CPU seconds of a server's processes together, and the peak MB of the largest."""
    pids = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
    stats = [Path(f"/proc/{each}/stat").read_text().rpartition(")")[2].split() for each in pids]
    peaks = [re.findall(r"VmHWM:\s+([0-9]+)", Path(f"/proc/{each}/status").read_text())[0] for each in pids]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / 100, max(map(int, peaks)) / 1024


def time_uncached(db: str, setup: Setup, log: Path) -> None:
    submissions, now = setup.submissions, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    results = [f"submissions/{each}/results?category=" for each in submissions]
    first_pages = [page for page in setup.pages if page.endswith("cursor=0")]
    asked = {
        "the first results of a submission": [each + quote(setup.codes[0]) for each in results],
        "another category's results": [each + quote(code) for each in results for code in setup.codes[1:21]],
        "the first page of a recalculation": first_pages,
        "results at a new `known_at`": [
            f"{each}{quote(setup.codes[0])}&known_at={now}.{n}" for n, each in enumerate(results)
        ],
    }

    cpu_ms: dict[str, float] = {}

    async def ask_in_turn(pid: int, port: int) -> Tally:
        await wait_for_health(port)
        async with Client(port, setup.reviewer, Tally()) as client:
            await client.ask("starting", f"{setup.api}/submissions")
            for work, addresses in asked.items():
                before = usage(pid)[0]
                for address in addresses:
                    await client.ask(work, f"{setup.api}/{address}")
                cpu_ms[work] = 1000 * (usage(pid)[0] - before) / len(addresses)
            return client.tally

    with server(db, 1, log) as (pid, port):
        tally = asyncio.run(ask_in_turn(pid, port))
    print("| Uncached request | Count | Median ms | Slowest ms | CPU ms each |\n" + "|---" * 5 + "|")
    for work in asked:
        ms = [1000 * each for each in tally.seconds[work]]
        print(f"| {work} | {len(ms)} | {median(ms):.0f} | {max(ms):.0f} | {cpu_ms[work]:.0f} |")
    print(f"\nFailed: {dict(tally.failures) or 0}\n")


def time_under_load(db: str, setup: Setup, log: Path, options: argparse.Namespace) -> None:
    picks: list[Callable[[random.Random], str]] = [
        lambda draw: (
            f"submissions/{draw.choice(setup.submissions)}/results?category={quote(draw.choice(setup.codes))}"
        ),
        lambda draw: draw.choice(setup.pages),
    ]
    with server(db, options.workers, log) as (pid, port):
        asyncio.run(wait_for_health(port))
        print(f"{options.workers} processes, {CLIENTS} clients\n")
        print("| Request | Count | Median ms | p95 ms | Goal | CPU ms each | Writes | Failed |")
        print("|---" * 8 + "|")
        for (work, goal), pick in zip(GOALS_MS.items(), picks, strict=True):
            before = usage(pid)[0]
            tally = asyncio.run(load(port, setup, work, pick, options))
            ms = [1000 * each for each in tally.seconds[work]]
            print(
                f"| {work} | {len(ms):,} | {median(ms):.0f} | {quantiles(ms, n=20)[-1]:.0f} | {goal} "
                f"| {1000 * (usage(pid)[0] - before) / len(ms):.2f} | {len(tally.seconds['a write'])} "
                f"| {dict(tally.failures) or 0} |"
            )
        print(f"\nThe largest process peaked at {usage(pid)[1]:.0f} MB; the goal is {GOAL_MB}.\n")


def measure_memory(db: str, scratch: Path) -> None:
    with asfiled.open(db, inventory="MANY") as ledger:
        for year in MANY_FILINGS:
            ledger.import_(write_filing(scratch / "many.csv", year), submission=year, gwp="AR4", seal=True)
        times = [quote(each) for each in ledger.submissions().sealed_at]
        tokens = [ledger.token_create(role, role=role) for role in ("reviewer", "coordinator")]
    ask_for_everything(db, times, tokens, scratch / "log")


def ask_for_everything(db: str, sealed_at: list[str], tokens: list[str], log: Path) -> None:
    addresses = [f"submissions/{year}/results" for year in MANY_FILINGS]
    addresses += [f"recalculations?previous={a}&latest={b}" for a, b in pairwise(MANY_FILINGS)]
    addresses += [f"categories/{sector}/series" for sector in "12345"]
    addresses += [f"report?previous=2028&latest=2029&format={each}" for each in ("docx", "xlsx")]
    for year, moment in list(zip(MANY_FILINGS, sealed_at, strict=True))[-8:]:
        addresses.append(f"recalculations?previous={year - 2}&latest={year - 1}&known_at={moment}")
    tally = Tally()

    async def read(port: int, number: int) -> None:
        async with Client(port, tokens[number % 2], tally) as client:
            for address in random.Random(number).sample(addresses, len(addresses) // 2):
                await client.ask("anything", f"/api/v1/inventories/MANY/{address}")

    async def read_together(port: int) -> None:
        await wait_for_health(port)
        await asyncio.gather(*(read(port, number) for number in range(4)))

    with server(db, 1, log) as (pid, port):
        asyncio.run(read_together(port))
        seconds, peak = usage(pid)
    print(
        f"{len(MANY_FILINGS)} filings, {len(tally.seconds['anything'])} requests in {seconds:.0f} s of CPU, "
        f"{dict(tally.failures) or 0} failed. "
        f"The process peaked at {peak:.0f} MB; the goal is {MANY_FILINGS_GOAL_MB}."
    )


def five_filings(folder: Path | None, scratch: Path) -> dict[str, Path]:
    if not folder:
        return {str(year): write_filing(scratch / f"MADEUP_{year}.csv", year) for year in range(2017, 2022)}
    party = "JPN" if any(folder.glob("JPN_*.csv")) else "*"
    files = {file.stem[-4:]: file for file in sorted(folder.glob(f"{party}_????.csv"))[-5:]}
    if len(files) < 5:
        sys.exit("The folder needs five filings of one Party, named as JPN_2017.csv.")
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--db", help="an empty PostgreSQL database; by default a file of its own")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=20, help="for each kind of request under load")
    parser.add_argument("--pause", type=float, default=0, help="between a client's requests")
    parser.add_argument("--only", choices=PARTS, action="append", help="may be given several times")
    options = parser.parse_args()
    parts = options.only or PARTS
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        db, log = options.db or f"{scratch}/service.db", scratch / "log"
        if "uncached" in parts or "load" in parts:
            files = five_filings(options.folder, scratch)
            setup = fill(db, files)
            print(f"Filings: {', '.join(file.stem for file in files.values())}\n")
        if "uncached" in parts:
            time_uncached(db, setup, log)
        if "load" in parts:
            time_under_load(db, setup, log, options)
        if "memory" in parts:
            measure_memory(db, scratch)


if __name__ == "__main__":
    main()
