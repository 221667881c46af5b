Problem:    ce257209
Rows:       47
Columns:    33 (33 integer, 17 binary)
Non-zeros:  127
Status:     INTEGER OPTIMAL
Objective:  oe257209 = 3.008 (MINimum)

   No.   Row name        Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 one_position(video,phy)
                                   0             0             = 
     2 one_position(video,upf)
                                   0             0             = 
     3 one_position(meters,phy)
                                   0             0             = 
     4 one_position(meters,upf)
                                   0             0             = 
     5 split_order(video,upf)
                                  -1                           0 
     6 split_order(meters,upf)
                                  -1                           0 
     7 instance_count(phy,du1)
                                   0             0             = 
     8 instance_count(phy,du2)
                                   0             0             = 
     9 instance_count(phy,edge)
                                   0             0             = 
    10 instance_count(upf,du1)
                                   0             0             = 
    11 instance_count(upf,du2)
                                   0             0             = 
    12 instance_count(upf,edge)
                                   0             0             = 
    13 node_capacity(du1,cpu)
                                   4                           8 
    14 node_capacity(du2,cpu)
                                   4                           8 
    15 node_capacity(edge,cpu)
                                   2                          64 
    16 one_group(video,phy,du1)
                                   0                           0 
    17 one_group(meters,phy,du1)
                                   0                           0 
    18 one_group(video,phy,du2)
                                   0                           0 
    19 one_group(meters,phy,du2)
                                   0                           0 
    20 one_group(video,upf,du1)
                                   0                           0 
    21 one_group(meters,upf,du1)
                                   0                           0 
    22 one_group(video,upf,du2)
                                   0                           0 
    23 one_group(meters,upf,du2)
                                   0                           0 
    24 one_group(video,upf,edge)
                                   0                           0 
    25 one_group(meters,upf,edge)
                                   0                           0 
    26 conservation(video,0,_,phy,du1)
                                   0             0             = 
    27 conservation(video,0,_,phy,du2)
                                   0             0             = 
    28 conservation(video,0,phy,upf,du1)
                                   0             0             = 
    29 conservation(video,0,phy,upf,du2)
                                   0             0             = 
    30 conservation(video,0,phy,upf,edge)
                                   0             0             = 
    31 conservation(video,0,upf,_,du1)
                                   0             0             = 
    32 conservation(video,0,upf,_,du2)
                                   0             0             = 
    33 conservation(video,0,upf,_,edge)
                                   0             0             = 
    34 conservation(video,0,upf,_,cloud)
                                   0             0             = 
    35 conservation(meters,0,_,phy,du1)
                                   0             0             = 
    36 conservation(meters,0,_,phy,du2)
                                   0             0             = 
    37 conservation(meters,0,_,phy,edge)
                                   0             0             = 
    38 conservation(meters,0,phy,upf,du1)
                                   0             0             = 
    39 conservation(meters,0,phy,upf,du2)
                                   0             0             = 
    40 conservation(meters,0,phy,upf,edge)
                                   0             0             = 
    41 conservation(meters,0,upf,_,du1)
                                   0             0             = 
    42 conservation(meters,0,upf,_,du2)
                                   0             0             = 
    43 conservation(meters,0,upf,_,edge)
                                   0             0             = 
    44 conservation(meters,0,upf,_,cloud)
                                   0             0             = 
    45 bandwidth(du1,edge)
                                 608                        1000 
    46 bandwidth(du2,edge)
                                 608                        1000 
    47 bandwidth(edge,cloud)
                                1216                       10000 

   No. Column name       Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 admit(video) *              1             1             = 
     2 admit(meters)
                    *              1             1             = 
     3 distributed(video,phy)
                    *              1             0             1 
     4 distributed(video,upf)
                    *              0             0             1 
     5 distributed(meters,phy)
                    *              1             0             1 
     6 distributed(meters,upf)
                    *              0             0             1 
     7 place(video,upf,edge)
                    *              1             0             1 
     8 place(meters,phy,edge)
                    *              0             0             1 
     9 place(meters,upf,edge)
                    *              1             0             1 
    10 instances(phy,du1)
                    *              1             0             2 
    11 instances(phy,du2)
                    *              1             0             2 
    12 instances(phy,edge)
                    *              0             0             1 
    13 instances(upf,du1)
                    *              0             0             2 
    14 instances(upf,du2)
                    *              0             0             2 
    15 instances(upf,edge)
                    *              1             0             2 
    16 share(phy,du1,0)
                    *              1             0             1 
    17 share(phy,du2,0)
                    *              1             0             1 
    18 share(upf,du1,0)
                    *              0             0             1 
    19 share(upf,du2,0)
                    *              0             0             1 
    20 share(upf,edge,0)
                    *              1             0             1 
    21 route(video,0,phy,upf,du1,edge)
                    *              1             0             1 
    22 route(video,0,phy,upf,du2,edge)
                    *              1             0             1 
    23 route(video,0,upf,_,du1,edge)
                    *              0             0             1 
    24 route(video,0,upf,_,du2,edge)
                    *              0             0             1 
    25 route(video,0,upf,_,edge,cloud)
                    *              2             0             2 
    26 route(meters,0,_,phy,du1,edge)
                    *              0             0             2 
    27 route(meters,0,_,phy,du2,edge)
                    *              0             0             2 
    28 route(meters,0,phy,upf,du1,edge)
                    *              1             0             2 
    29 route(meters,0,phy,upf,du2,edge)
                    *              1             0             2 
    30 route(meters,0,upf,_,du1,edge)
                    *              0             0             2 
    31 route(meters,0,upf,_,du2,edge)
                    *              0             0             2 
    32 route(meters,0,upf,_,edge,cloud)
                    *              2             0             2 
    33 model(compact,e2,57209)
                    *              1             1             = 

Integer feasibility conditions:

KKT.PE: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

KKT.PB: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

End of output
