from .compiled import THREADS as THREADS
