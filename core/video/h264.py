"""Reads and writes as much of H.264's packaging as it takes to put new frames between copied ones.

A packet is a row of NAL units. In MP4 and Matroska each follows its length (the AVCC form), and in
MPEG-TS a start code (Annex B). A stream's extradata holds its parameter sets, in the same form.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

# New frames get parameter sets beside the recording's, under an id that no encoder picks itself.
NEW_PARAMETER_SET_ID = 29
# Types of NAL unit.
_SLICES = range(1, 6)
_IDR_SLICE = 5
_SEI = 6  # supplemental messages
_SPS = 7  # sequence parameter set
_PPS = 8  # picture parameter set

_START_CODE = b"\0\0\0\1"
_ANY_START_CODE = re.compile(b"\0\0\0?\1")
_LENGTH_BYTES = 4
_AVCC_PREFIX_BYTES = 5  # version, profile, compatibility, level and the size of a length
_SPS_COUNT_MASK = 0x1F  # the other bits of that byte are reserved

_Buffer = bytes | memoryview


def is_avcc(extradata: bytes) -> bool:
    """Tell whether each of the stream's NAL units follows its length, and not a start code."""
    return extradata[:1] == b"\1"


def can_add_parameter_sets(extradata: bytes) -> bool:
    """Tell whether the extradata is of the usual form, and has room for one more SPS."""
    if not is_avcc(extradata):
        return bool(_ANY_START_CODE.match(extradata))
    if len(extradata) <= 7:
        return False
    length_bytes = (extradata[4] & 0b11) + 1
    sps_count = extradata[_AVCC_PREFIX_BYTES] & _SPS_COUNT_MASK
    return length_bytes == _LENGTH_BYTES and 0 < sps_count < _SPS_COUNT_MASK


def add_parameter_sets(extradata: bytes, encoder_extradata: bytes) -> bytes:
    """Return the recording's extradata with the SPS and PPS of an encoder, given in Annex B."""
    added = {_unit_type(unit): bytes(unit) for unit in _units(encoder_extradata, avcc=False)}
    if not is_avcc(extradata):
        return extradata + _pack([added[_SPS], added[_PPS]], avcc=False)
    sequence_sets, picture_sets, suffix = _parse_avcc(extradata)
    reserved_bits = extradata[_AVCC_PREFIX_BYTES] & ~_SPS_COUNT_MASK
    return (
        extradata[:_AVCC_PREFIX_BYTES]
        + _pack_avcc_list([*sequence_sets, added[_SPS]], reserved_bits)
        + _pack_avcc_list([*picture_sets, added[_PPS]])
        + suffix
    )


def parameter_sets_in_extradata(extradata: bytes) -> set[bytes]:
    """Return the parameter sets that the container's header declares."""
    if not is_avcc(extradata):
        return _parameter_sets(_units(extradata, avcc=False))
    sequence_sets, picture_sets, _ = _parse_avcc(extradata)
    return _parameter_sets([*sequence_sets, *picture_sets])


def parameter_sets_in_packet(packet: _Buffer, avcc: bool) -> set[bytes]:
    """Return the in-band parameter sets, which come before a packet's first slice."""
    leading_units = takewhile(lambda unit: _unit_type(unit) not in _SLICES, _units(packet, avcc))
    return _parameter_sets(leading_units)


def remove_parameter_sets(packet: _Buffer, avcc: bool) -> bytes:
    """Return the packet's data without its in-band parameter sets."""
    kept = (unit for unit in _units(packet, avcc) if _unit_type(unit) not in (_SPS, _PPS))
    return _pack(kept, avcc)


def is_idr(packet: _Buffer, avcc: bool) -> bool:
    """Tell whether no frame from here on refers to an earlier one. Not every key frame is so."""
    return any(_unit_type(unit) == _IDR_SLICE for unit in _units(packet, avcc))


def repack_encoded(packet: bytes, avcc: bool) -> bytes:
    """Return an encoder's Annex B packet in the recording's form, without SEI messages."""
    kept = (unit for unit in _units(packet, avcc=False) if _unit_type(unit) != _SEI)
    return _pack(kept, avcc)


def _unit_type(unit: _Buffer) -> int:
    return unit[0] & 0x1F if len(unit) else 0


def _parameter_sets(units: Iterable[_Buffer]) -> set[bytes]:
    """Pick out the parameter sets, without the zeros that may pad them."""
    return {bytes(unit).rstrip(b"\0") for unit in units if _unit_type(unit) in (_SPS, _PPS)}


def _units(data: _Buffer, avcc: bool) -> Iterator[_Buffer]:
    start = 0
    if avcc:
        while start + _LENGTH_BYTES < len(data):
            length = int.from_bytes(data[start : start + _LENGTH_BYTES])
            start += _LENGTH_BYTES
            yield data[start : start + length]
            start += length
        return
    # Searching for plain bytes is many times quicker than the regular expression.
    for unit in bytes(data).split(_START_CODE[1:]):
        unpadded = unit.rstrip(b"\0")  # a long start code's first zero, or padding
        if unpadded:
            yield unpadded


def _pack(units: Iterable[_Buffer], avcc: bool) -> bytes:
    if avcc:
        return b"".join(len(unit).to_bytes(_LENGTH_BYTES) + unit for unit in units)
    return b"".join(_START_CODE + unit for unit in units)


def _parse_avcc(extradata: bytes) -> tuple[list[bytes], list[bytes], bytes]:
    """Return the list of SPS, the list of PPS, and whatever follows them."""
    sequence_sets, rest = _parse_avcc_list(extradata[_AVCC_PREFIX_BYTES:], _SPS_COUNT_MASK)
    picture_sets, suffix = _parse_avcc_list(rest, count_mask=0xFF)
    return sequence_sets, picture_sets, suffix


def _parse_avcc_list(data: bytes, count_mask: int) -> tuple[list[bytes], bytes]:
    """Read a count, and as many units with two-byte lengths. Return them and the rest."""
    units = []
    rest = data[1:]
    for _ in range(int.from_bytes(data[:1]) & count_mask):
        end = 2 + int.from_bytes(rest[:2])
        units.append(rest[2:end])
        rest = rest[end:]
    return units, rest


def _pack_avcc_list(units: list[bytes], reserved_bits: int = 0) -> bytes:
    count = bytes([reserved_bits | len(units)])
    return count + b"".join(len(unit).to_bytes(2) + unit for unit in units)
