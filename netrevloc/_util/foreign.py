"""Other libraries' types for annotations, imported only when somebody asks for the hints."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import networkx as nx
    from geopandas import GeoDataFrame as GeoDataFrame

    Graph: TypeAlias = nx.Graph[Any]
else:
    _LIBRARIES = {"Graph": "networkx", "GeoDataFrame": "geopandas"}

    def __getattr__(name: str) -> Any:
        if name not in _LIBRARIES:
            raise AttributeError(name)
        try:
            return getattr(import_module(_LIBRARIES[name]), name)
        except ImportError:
            return Any
