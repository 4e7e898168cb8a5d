"""A small file in each format."""

EDGES = "source,target,length\n1,2,1.5\n2,3,2.25\n3,4,4\n"
DEMAND = "node,weight,cost\n2,10.5,2\n3,1200,1.25\n4,7,3\n"

TNTP = """\
<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 5
<END OF METADATA>

~\tInit node\tTerm node\tCapacity\tLength (ft)\tFree Flow Time (min)\t;
\t1\t2\t900\t1\t7\t;
\t2\t9\t900\t1\t7;
\t1\t5\t900\t4\t2
\t5\t9\t900\t4\t3\t; ~ a remark
\t9\t1\t900\t6\t1\t;
"""
TNTP_NODES = "Node X Y ;\n1 0 0 ;\n2 1 1 ;\n5 1 -1 ;\n9 2 0 ;\n"
TRIPS = """\
<NUMBER OF ZONES> 2
<TOTAL OD FLOW> 16.5
<END OF METADATA>

Origin 1
  1 : 0.5;  2 : 10.0;
Origin 2
  1 : 6.0;
"""
DIMACS = "c roads\np sp 3 4\na 1 2 5\na 1 2 3\na 2 3 4\na 3 1 9\n"
DIMACS_POINTS = (
    "p aux sp co 3\nv 1 -73500000 41000000\nv 2 -73510000 41000000\nv 3 -73510000 41010000\n"
)
PMED = " 3 3 1 \n 1 2 5 \n 2 3 1 \n 2 1 8 \n"
TSPLIB = """\
NAME : t
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3.0e+00 4
3 6 8
EOF
"""
GMNS_LINKS = (
    "link_id,from_node_id,to_node_id,directed,dir_flag,length\n"
    "a,1,2,,-1,100\nb,2,3,false,1,50\nc,3,1,true,0,7\n"
)
GMNS_NODES = "node_id,name,x_coord,y_coord\n3,,0,0\n1,,10,0\n2,,10,10\n4,,5,5\n"

OSMNX = """\
<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="c" for="graph" attr.name="crs" attr.type="string"/>
<key id="x" for="node" attr.name="x" attr.type="string"/>
<key id="y" for="node" attr.name="y" attr.type="string"/>
<key id="l" for="edge" attr.name="length" attr.type="string"/>
<key id="t" for="edge" attr.name="travel_time" attr.type="string"><default>60.0</default></key>
<key id="o" for="edge" attr.name="oneway" attr.type="string"/>
<key id="r" for="edge" attr.name="reversed" attr.type="string"/>
<key id="g" for="edge" attr.name="geometry" attr.type="string"/>
<graph edgedefault="directed"><data key="c">epsg:4326</data>
<node id="1"><data key="x">25.0</data><data key="y">60.0</data></node>
<node id="2"><data key="x">25.002</data><data key="y">60.0</data></node>
<node id="3"><data key="x">25.002</data><data key="y">60.001</data></node>
<edge source="1" target="2" id="0"><data key="l">180.5</data><data key="t">9.5</data>
  <data key="g">LINESTRING (25.0 60.0, 25.001 59.9994, 25.002 60.0)</data></edge>
<edge source="1" target="2" id="1"><data key="l">111.125</data><data key="o">False</data></edge>
<edge source="2" target="3" id="0"><data key="l">112</data><data key="r">[True, False]</data></edge>
<edge source="3" target="1" id="0"><data key="l">200</data><data key="r">True</data></edge>
</graph></graphml>
"""
WITH_TURNS = """\
<graphml><key id="t" attr.name="turn_restrictions"/><key id="c" attr.name="clients"/>
<key id="l" attr.name="length"/><graph><data key="t">[["no", [1, 2, 3]]]</data>
<node id="1"><data key="c">[{"weight": 1, "client_towards": 2, "client_along": 0.25}]</data></node>
<node id="2"/><node id="3"/>
<edge source="1" target="2"><data key="l">4</data></edge>
<edge source="2" target="3"><data key="l">2</data></edge>
</graph></graphml>
"""


def osm(*ways, nodes=range(1, 7), node_tags=None, relations=()):
    """Nodes 111.2 m apart on a meridian. Each way is its node ids and its tags.

    Each relation is its members, such as "w1 n2 w3" for from, via and to, and its tags.
    """

    def tagged(tags):
        return "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())

    lines = [
        f'<node id="{n}" lon="25" lat="{60 + abs(n) / 1000}">'
        f"{tagged((node_tags or {}).get(n, {}))}</node>"
        for n in nodes
    ]
    for number, (refs, tags) in enumerate(ways, 1):
        parts = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(
            f'<way id="{number}">{parts}{tagged({"highway": "residential", **tags})}</way>'
        )
    for number, (members, tags) in enumerate(relations, 1):
        names = members.split()
        roles = ["from", *["via"] * (len(names) - 2), "to"]
        parts = "".join(
            f'<member type="{"way" if name[0] == "w" else "node"}" ref="{name[1:]}" role="{role}"/>'
            for name, role in zip(names, roles, strict=True)
        )
        tags = tagged({"type": "restriction", **tags})
        lines.append(f'<relation id="{number}">{parts}{tags}</relation>')
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>\n"])
