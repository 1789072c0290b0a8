from .kmeans import kmeans_steps as kmeans_steps
