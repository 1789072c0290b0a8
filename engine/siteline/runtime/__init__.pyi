from .caches import Holdings as Holdings
from .caches import holdings_of as holdings_of
from .caches import memory_budget as memory_budget
from .caches import sized_cache as sized_cache
from .caches import total_bytes as total_bytes
from .compiled import THREADS as THREADS
