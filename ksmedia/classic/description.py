"""The reply to BASICSUPPORT and DEFAULTVALUES: a description, then lists of ranges or values."""

from uuid import UUID

from ksmedia.layout import I32, U32, Structure
from ksmedia.streaming.ks import Identifier

KSPROPTYPESETID_General = UUID("97E99BA0-BDEA-11CF-A5D6-28DB04C10000")
VT_I4 = 3

KSPROPERTY_MEMBER_RANGES = 1
KSPROPERTY_MEMBER_STEPPEDRANGES = 2
KSPROPERTY_MEMBER_VALUES = 3
KSPROPERTY_MEMBER_FLAG_DEFAULT = 0x1


class Description(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_DESCRIPTION"
    AccessFlags: U32 = 0
    DescriptionSize: U32 = 0
    PropTypeSet: Identifier = Identifier()
    MembersListCount: U32 = 0
    Reserved: U32 = 0


class MembersHeader(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_MEMBERSHEADER"
    MembersFlags: U32 = 0
    MembersSize: U32 = 0
    MembersCount: U32 = 0
    Flags: U32 = 0


class LongBounds(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_BOUNDS_LONG"
    SignedMinimum: I32 = 0
    SignedMaximum: I32 = 0


class Stepping(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_STEPPING_LONG"
    SteppingDelta: U32 = 0
    Reserved: U32 = 0
    Bounds: LongBounds = LongBounds()
