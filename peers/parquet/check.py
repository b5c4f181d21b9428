"""Writes a Badge file and a risk file by hand, exports them, and has two other readers check the Parquet."""

import datetime
import json
import random
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

FILLS = 60_000  # more than one row group


def row(width, fields):
    return ",".join(str(fields.get(number, "")) for number in range(1, width + 1)) + "\n"


def report(*args):
    return subprocess.run([sys.argv[1], "report", *map(str, args)], check=True, stdout=subprocess.PIPE).stdout


def expect(what, found, wanted):
    if found != wanted:
        sys.exit(f"{what}: found {found!r}, expected {wanted!r}")


def unix_nanos(utc, nanos):
    return int(datetime.datetime.fromisoformat(utc + "+00:00").timestamp()) * 10**9 + nanos


def check_badge(folder):
    rng = random.Random(1)
    fills = [(rng.randint(1, 5000), Decimal(rng.randint(10**6, 10**11)).scaleb(-8)) for _ in range(FILLS)]
    rows = [row(85, {1: "OAK", 2: "092959.0", 5: "0042", 28: 100, 33: "-0.01"})]
    for number, (qty, price) in enumerate(fills):
        rows.append(row(85, {1: "INF", 2: f"093000.{number:09}", 22: qty, 23: f"{price:f}", 24: 2**64 + number}))
    file = folder / "XNYS_BADGE_BF_0042_TEST_20260701_V10.dat"
    file.write_text("".join(rows))
    report(file, "--format", "parquet", "--output", folder / "badge")
    (folder / "all.parquet").write_bytes(report(file, "--format", "parquet"))

    totals = (FILLS, sum(qty for qty, _ in fills), sum(qty * price for qty, price in fills))
    ours = json.loads(report(file, "--json"))["fills"]
    expect("the summary", (ours["count"], ours["shares"], Decimal(ours["notional"])), totals)
    for name in ["badge/INF.parquet", "all.parquet"]:
        query = "SELECT count(*), sum(qty), sum(qty * price) FROM read_parquet(?) WHERE record = 'INF'"
        expect(f"DuckDB's totals of {name}", duckdb.execute(query, [str(folder / name)]).fetchone(), totals)

    table = pq.read_table(folder / "badge/INF.parquet")
    types = [table.schema.field(name).type for name in ["price", "time", "qty", "deal"]]
    expect("types", types, [pa.decimal128(19, 9), pa.timestamp("ns", "UTC"), pa.int64(), pa.string()])
    expect("prices", table["price"].to_pylist(), [price for _, price in fills])
    expect("the last time", table["time"][-1].value, unix_nanos("2026-07-01T13:30:00", FILLS - 1))
    expect("the last deal", table["deal"][-1].as_py(), str(2**64 + FILLS - 1))
    ack = pq.read_table(folder / "badge/OAK.parquet", columns=["badge", "peg_difference", "limit_price"])
    expect("the ack", ack.to_pylist(), [{"badge": "0042", "peg_difference": Decimal("-0.01"), "limit_price": None}])


def check_risk(folder):
    limit = "99999999999999999999.99"
    file = folder / "risk.dat"
    file.write_text(row(29, {1: "RREF", 2: 1, 4: 20261224, 5: "2026-12-24 06:00:00.000000001", 15: limit}))
    report(file, "--format", "parquet", "--output", folder / "risk")
    table = pq.read_table(folder / "risk/RREF.parquet")
    found = (table["limit"][0].as_py(), table["date"][0].as_py(), table["time"][0].value)
    expect("the limit", found, (Decimal(limit), datetime.date(2026, 12, 24), unix_nanos("2026-12-24T11:00:00", 1)))


with tempfile.TemporaryDirectory() as scratch:
    check_badge(Path(scratch))
    check_risk(Path(scratch))
print(f"DuckDB {duckdb.__version__} and pyarrow {pa.__version__} agree on {FILLS} fills")
