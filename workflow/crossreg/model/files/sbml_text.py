"""The XML of an SBML file, checked for what libSBML would misread without a complaint."""

import codecs
import re
from dataclasses import dataclass, field
from xml.parsers import expat

from crossreg.errors import InputError, UnknownFormat

# Pictures, groups, bounds on fluxes and statements of uncertainty change no rate.
INERT_PACKAGES = ("layout", "render", "groups", "fbc", "distrib")
_INERT = re.compile(rf"sbml\.org/sbml/level3/version\d+/({'|'.join(INERT_PACKAGES)})/|/bcb/sbml/")
_CORE = re.compile(r"(/level\d(/version\d)?(/core)?|/MathML)$")
_MAX_DEPTH = 200  # libSBML's parser has no limits of its own
_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")
_REAL, _WHOLE = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", r"[-+]?\d+(\.0*)?"
_NUMBER_FORMS = {
    "real": (_REAL, "a number with a decimal point, such as 2.5 or 1e3"),
    "integer": (_WHOLE, "digits alone, since its type is integer"),
    "e-notation": (f"{_REAL} <sep/> {_WHOLE}", "a number, <sep/> and a whole exponent"),
    "rational": (f"{_WHOLE} <sep/> {_WHOLE}", "two whole numbers with <sep/> between them"),
}
_HOLD_ONE_FORMULA = ("math", "degree", "logbase", "otherwise")
_QUALIFIED = {"logbase": "log", "degree": "root"}
_HOLD_MANY = ("apply", "lambda", "piecewise", "piece", "semantics", "cn")


@dataclass
class _Element:
    name: str
    line: int
    start: int  # in bytes
    namespaces: dict[str, str]  # by prefix
    is_inert: bool = False
    number_type: str = ""
    text: str = ""
    children: list[str] = field(default_factory=list)


def checked_text(data: bytes) -> tuple[str, list[str]]:
    """The text for libSBML, with blanks for all that cannot change the model; and notices."""
    encoding = (
        "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    )
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data):
        encoding = declared[1].decode()
    try:
        reader = _Reader(re.sub(r"\A\s*<\?xml[^>]*>", "", data.decode(encoding)).encode())
    except (expat.ExpatError, UnicodeError, LookupError) as error:
        raise InputError(f"not valid XML: {error}") from None
    return f'<?xml version="1.0" encoding="UTF-8"?>{reader.kept.decode()}', reader.notices


class _Reader:
    def __init__(self, body: bytes) -> None:
        self.body, self.kept, self.notices = body, bytearray(body), list[str]()
        self.open: list[_Element] = []
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self.enter, self.leave
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self.read, _refuse_doctype
        parser.Parse(body, True)

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        prefix, _, name = tag.rpartition(":")
        if not self.open and name != "sbml":
            raise UnknownFormat(f"its root element is <{tag}>, so it is not SBML")
        if len(self.open) >= _MAX_DEPTH and not self.open[-1].is_inert:
            raise InputError(f"the XML is nested more than {_MAX_DEPTH} levels deep")
        declared = {key[6:]: uri for key, uri in attributes.items() if key.startswith("xmlns")}
        outer = self.open[-1] if self.open else _Element("", 0, 0, {})
        line, start = self.parser.CurrentLineNumber, self.parser.CurrentByteIndex
        element = _Element(name, line, start, outer.namespaces | declared)
        uri = element.namespaces.get(prefix)
        is_picture = _INERT.search(uri) if uri else prefix in INERT_PACKAGES
        is_remark = name in ("notes", "annotation", "annotation-xml")
        element.is_inert = outer.is_inert or is_remark or bool(is_picture)
        element.number_type = attributes.get("type", "real")
        if name == "cn" and attributes.get("base", "10") != "10" and not element.is_inert:
            raise InputError(
                f"line {line}: only base 10 is supported, not base {attributes['base']}"
            )
        if name == "distribution" and any(e.name == "functionDefinition" for e in self.open):
            self.notices.append(
                f"line {line}: a function that is marked as random is taken as its fixed formula"
            )
        if not element.is_inert and (not uri or _CORE.search(uri)):
            _require_place(element, outer)
            outer.children.append(name)
            outer.text += " <sep/> " * (name == "sep")
        self.open.append(element)

    def read(self, text: str) -> None:
        if (element := self.open[-1]).name == "cn":
            element.text += text
        elif (
            element.name in (*_HOLD_ONE_FORMULA, *_HOLD_MANY)
            and text.strip()
            and not element.is_inert
        ):
            raise InputError(
                f"line {self.parser.CurrentLineNumber}: '{text.strip()[:40]}' stands in a "
                "formula without <cn> or <ci> around it"
            )

    def leave(self, _tag: str) -> None:
        element = self.open.pop()
        if element.name == "cn" and not element.is_inert:
            _require_number(element)
        elif element.is_inert and self.open and not self.open[-1].is_inert:
            end = self._end_of_tag(element.start)
            if not self.body.endswith(b"/>", 0, end):
                end = self._end_of_tag(self.parser.CurrentByteIndex)
            # The lines keep their numbers.
            self.kept[element.start : end] = re.sub(rb"[^\n]", b" ", self.body[element.start : end])

    def _end_of_tag(self, start: int) -> int:
        tag = _TAG.match(self.body, start)
        return tag.end() if tag else start


def _refuse_doctype(*_: object) -> None:
    raise InputError("an XML document type declaration is not allowed")


def _require_place(element: _Element, outer: _Element) -> None:
    """Of two elements where one belongs, libSBML may keep either."""
    if outer.name in _HOLD_ONE_FORMULA and outer.children:
        raise InputError(f"line {element.line}: <{outer.name}> holds more than one formula")
    if outer.name == "ci" or (
        element.name in _QUALIFIED and outer.children != [_QUALIFIED[element.name]]
    ):
        raise InputError(f"line {element.line}: <{element.name}> is in the wrong place")
    may_repeat = outer.name.startswith("listOf") or outer.name in _HOLD_MANY
    if not may_repeat and element.name in outer.children:
        raise InputError(f"line {element.line}: <{outer.name}> has a second <{element.name}>")


def _require_number(element: _Element) -> None:
    """libSBML reads as far as it can, and drops the rest."""
    text = " ".join(element.text.split())
    form, wanted = _NUMBER_FORMS.get(element.number_type, (".*", ""))
    if not re.fullmatch(form, text, re.ASCII):
        raise InputError(f"line {element.line}: the number '{text[:40]}' must be {wanted}")
