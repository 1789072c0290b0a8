from .misplaced import FarRows as FarRows
from .misplaced import far_apart as far_apart
from .misplaced import far_rows as far_rows
from .regions import centroids_outside as centroids_outside
from .rings import joined_lines as joined_lines
from .terrain import DEFAULT_WIDTH as DEFAULT_WIDTH
