"""Kind parsers, after Žemlička and Šašek: linear-time parsers whose grammar can change in mid-input."""

from grammars.kind._live import LiveGrammar
from grammars.kind._parser import KindParser
from grammars.kind._record import Record, Tree
from grammars.kind._safety import Safety
from grammars.kind._stream import Stream

__all__ = ["KindParser", "LiveGrammar", "Record", "Safety", "Stream", "Tree"]
