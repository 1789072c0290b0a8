from .kmeans import kmeans_steps as kmeans_steps
from .survival import cheapest_and_safest as cheapest_and_safest
from .survival import moral as moral
