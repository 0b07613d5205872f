"""Makes the header of an exported LAS file say only what is true of that file, as LAS 1.4 spells it."""

import copy
import unicodedata
from collections.abc import Iterable, Mapping

import laspy
import pyproj
from laspy.vlrs.known import ExtraBytesStruct, WktCoordinateSystemVlr
from laspy.vlrs.vlrlist import VLRList

from ...types.cloud import METRES_PER_UNIT, Frame
from ..clouds.las_crs import PROJECTION_USER, WKT_RECORD, says_wkt_holds
from ..crs import axis_units
from ..tables.encodings import decoded

_WAVEFORM_RECORD = ("LASF_Spec", 65535)
_RANGE_BITS = ExtraBytesStruct.MIN_BIT_MASK | ExtraBytesStruct.MAX_BIT_MASK
_SCALING_BITS = ExtraBytesStruct.SCALE_BIT_MASK | ExtraBytesStruct.OFFSET_BIT_MASK
_UNTYPED_BYTES = 0
_LONGEST_PIECE = ExtraBytesStruct.SCALE_BIT_MASK - 1


def copied_header(source: laspy.LasHeader) -> laspy.LasHeader:
    header = copy.copy(source)
    header._vlrs = _copied_records(source.vlrs)
    header.evlrs = None if source.evlrs is None else _copied_records(source.evlrs)
    header = copy.deepcopy(header)
    if header.version.minor < 2:
        header.version = laspy.header.Version(1, 2)
    header.system_identifier = _ascii(header.system_identifier)
    header.generating_software = _ascii(header.generating_software)
    header.global_encoding.waveform_data_packets_internal = False
    header.global_encoding.waveform_data_packets_external = False
    header.start_of_waveform_data_packet_record = 0
    if header.version.minor >= 4:
        header.global_encoding.wkt = says_wkt_holds(source) or not header.vlrs.get("GeoKeyDirectoryVlr")
    return header


def _copied_records(records: Iterable[laspy.VLR]) -> VLRList:
    """COPC's index would be wrong for the new file, and laspy cannot write it. Waveforms stay behind."""
    copies = VLRList()
    for record in records:
        identity = (record.user_id, record.record_id)
        if record.user_id == "copc" or identity == _WAVEFORM_RECORD:
            continue
        kept = copy.copy(record)
        if identity == (PROJECTION_USER, WKT_RECORD):
            text = decoded(record.record_data_bytes().partition(b"\0")[0])
            kept = WktCoordinateSystemVlr(_as_wkt1(text))
        kept._user_id, kept._description = _ascii(record.user_id), _ascii(record.description)
        copies.append(kept)
    return copies


def _ascii(text: str | bytes) -> str:
    """LAS allows nothing else in a header. Accents are dropped, and other letters become question marks."""
    letters = unicodedata.normalize("NFKD", text if isinstance(text, str) else decoded(text))
    return "".join(c for c in letters if not unicodedata.combining(c)).encode("ascii", "replace").decode()


def state_crs(header: laspy.LasHeader, frame: Frame) -> None:
    """A vertical unit that the source stated apart from its CRS becomes part of it."""
    header.global_encoding.wkt = True  # LAS 1.4 demands it of formats 6 and up, even without a CRS
    if frame.crs_wkt is None:
        return
    crs = pyproj.CRS.from_wkt(frame.crs_wkt)
    if frame.vertical_units and axis_units(crs)[1] is None:
        unit = f'UNIT["{frame.vertical_units}",{METRES_PER_UNIT[frame.vertical_units]}]'
        vertical = f'VERT_CS["unknown",VERT_DATUM["unknown",2005],{unit},AXIS["Up",UP]]'
        crs = pyproj.crs.CompoundCRS(crs.name, [crs, vertical])
    header.vlrs.append(WktCoordinateSystemVlr(_as_wkt1(crs.to_wkt())))


def _as_wkt1(text: str) -> str:
    """LAS 1.4 knows only WKT1. Text that is WKT1 already, or that WKT1 cannot express, stays as it is."""
    if not text.partition("[")[0].strip().upper().endswith("CRS"):
        return text
    try:
        return str(pyproj.CRS.from_wkt(text).to_wkt("WKT1_GDAL") or text)
    except pyproj.exceptions.CRSError:
        return text


def field_declarations(header: laspy.LasHeader) -> dict[str, ExtraBytesStruct]:
    records = header.vlrs.get("ExtraBytesVlr")
    return {each.format_name(): each for record in records for each in record.extra_bytes_structs}


def declare_fields(header: laspy.LasHeader, declared: Mapping[str, ExtraBytesStruct]) -> None:
    """Gives the extra fields the no-data values that their source ``declared``, and no minimum or maximum.

    The record is handed over as plain bytes: in one that it knows, laspy writes the first value as the range.
    """
    fields = field_declarations(header)
    if not fields:
        return
    content = b""
    for name, made in fields.items():
        declaration = ExtraBytesStruct.from_buffer_copy(declared.get(name, made))
        declaration.name = made.name
        declaration._min = declaration._max = type(declaration._min)()
        if declaration.data_type == _UNTYPED_BYTES:
            content += b"".join(map(bytes, _readable_pieces(declaration)))
        else:
            declaration.options &= ~_RANGE_BITS
            content += bytes(declaration)
    known = header.vlrs.extract("ExtraBytesVlr")[0]
    header.vlrs.append(laspy.VLR(known.user_id, known.record_id, known.description, content))


def _readable_pieces(untyped: ExtraBytesStruct) -> list[ExtraBytesStruct]:
    """The options of untyped bytes are their number, which laspy mistakes for a scale if it has those bits."""
    if not untyped.options & _SCALING_BITS:
        return [untyped]
    return [
        ExtraBytesStruct(
            untyped.name[:28] + b"_%d" % start, (_UNTYPED_BYTES, min(_LONGEST_PIECE, untyped.options - start))
        )
        for start in range(0, untyped.options, _LONGEST_PIECE)
    ]
