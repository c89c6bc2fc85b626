"""Maps of one value for each zone.

`choropleth.Choropleth` holds what a map shows and saves it in any format. `layout` (where each
zone goes on a page) and `classes` (breaks and colours) serve any page that draws its own map.
"""
