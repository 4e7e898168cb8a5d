"""From what a loader found to the model: networks, points, clients and places."""
