"""The road network as a space.

Streets become links (`links.py`), and links a graph of the states that a route can be in
(`search_graph.py`). Places join that graph by ports (`ports.py`), and `dijkstra.py` searches it.
"""
