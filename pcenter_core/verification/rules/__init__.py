"""What a plan must meet, one rule a file."""

from .capacity import Capacity
from .full_cover import FullCover
from .nearest_site import NearestSite
from .share import Share
from .sites import Sites

RULES = (Sites, Capacity, NearestSite, Share, FullCover)
