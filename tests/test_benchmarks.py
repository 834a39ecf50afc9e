"""The benchmarks still run, and print the tables that their page holds. No time is judged."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
LIST_TABLES = """
import bench
for name in 'library', 'examples', 'searches', 'command', 'pyslise', 'dedalus':
    table = getattr(bench, f'{name}_table')()
    print(*table.header, sep=" | ")
    for row in table.rows:
        print(row.label)
"""


def python(*arguments):
    result = subprocess.run([sys.executable, *arguments], cwd=ROOT / "benchmarks", capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_a_row_of_each_table_is_measured():
    printed = python("bench.py", "--runs=1", "--only=float64 β|^`negative`|nearest to 1e8|--help")
    time = r"[\d.,]+ m?s"
    assert re.search(rf"2,000 \| {time} \| .*: {time} \| [\d.,]+× \|", printed)
    assert re.search(rf"`negative` \|( {time} \|){{6}} [\d.]+× \|", printed)
    assert re.search(rf"1e8, 50 digits \| {time} \|", printed)
    assert re.search(rf"`--help` \| {time} \| [1-9]\d* MB \|", printed)


def test_the_page_has_the_same_columns_and_rows():
    page = (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    on_page = []
    for table in re.findall(r"(?:^\|.*\n)+", page, re.MULTILINE):
        header, _, *rows = table.splitlines()
        on_page.append(header.strip("| "))
        on_page += [row.split("|")[1].strip() for row in rows]
    assert python("-c", LIST_TABLES).splitlines() == on_page
