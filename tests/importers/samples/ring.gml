# Three towns, a junction and a second site in one town.
graph [
  label "ring"
  node [ id 0 label "Z&#252;rich" Longitude 8.5 Latitude 47.0 ]
  node [
    id 1 label "Bern" Longitude 8.5 Latitude 48.0
    Note "the "old" hall"
  ]
  node [ id 2 label "Bern" graphics [ x 1 y 2 ] ]
  node [ id 3 label "None" hyperedge 1 ]
  edge [ source 0 target 1 LinkSpeedRaw 10000000000.0 ]
  edge [ source 0 target 1 LinkSpeed "2.5" LinkSpeedUnits "G" ]
  edge [ source 1 target 2 LinkLabel "OC-48c" ]
  edge [ source 2 target 3 LinkLabel "< 2.5 Gbps" dist 20 ]
  edge [ source 3 target 3 ]
]
