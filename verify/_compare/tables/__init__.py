"""A user's table as entries: which mode or pair of modes each number belongs to.

`files` tells the formats apart. Each format becomes a `Grid` of cells, and `layouts` and `columns` find the entries in
it. Text takes the longest way: `markdown`, `printouts` and `rows` cut it into cells, and `text` finds the header.
"""

from .arrays import from_array
from .files import read_table
from .model import Entries, Place, Setting, Table, Wanted
from .text import from_text

__all__ = ["Entries", "Place", "Setting", "Table", "Wanted", "from_array", "from_text", "read_table"]
