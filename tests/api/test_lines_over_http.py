"""Lines over HTTP, on each database. All are made up."""

from hashlib import sha256

from served import API, rows, serving

TABLE = """
category,line,measure,gas,unit,2000
2.B.1,,,CO2,kt,C
2.B.1,,,CH4,kt,3
2.B.1,Hushton,emission,CO2,kt,86753
2.B.1,Hushton,emission,CH4,kt,3
"""


def test_a_reviewer_sees_no_lines_of_a_confidential_cell_or_of_a_draft(ledger, db, write):
    ledger.import_(write(TABLE), inventory="XYZ", submission=2020, gwp="AR5", seal=True)
    ledger.import_(write(TABLE), submission=2021)
    address = f"{API}/submissions/2020/lines"
    with serving(db) as served:
        assert [row["value"] for row in rows(served.coordinator.get(address))] == [86753, 3]
        assert [row["value"] for row in rows(served.reviewer.get(address))] == [3]
        assert served.reviewer.get(f"{API}/submissions/2021/lines").status_code == 404
        for gas, kinds in (("CO2", ["reported"]), ("CH4", ["reported", "line"])):
            trace = served.reviewer.get(f"{API}/categories/2.B.1/trace?submission=2020&gas={gas}&year=2000")
            assert [row["kind"] for row in rows(trace)] == kinds


def test_a_reviewer_gets_no_digest_against_which_to_try_guesses_at_confidential_lines(
    books, write, as_reviewer, as_team
):
    books.import_(path := write(TABLE), inventory="XYZ", submission=2020, gwp="AR5", seal=True)
    digest, asked = sha256(path.read_bytes()).hexdigest(), {"submission": 2020, "gas": "CH4", "year": 2000}
    for format in ("csv", "md"):
        assert digest in as_team("categories/2.B.1/trace", format=format, **asked)
        assert digest not in as_reviewer("categories/2.B.1/trace", format=format, **asked)
