Model status
Optimal

# Primal solution values
Feasible
Objective 3.008
Objective_bound 3.008
MIP_rel_gap 0
# Columns -19 sparse
admit(video) 1 0
admit(meters) 1 1
distributed(video,phy) 1 2
distributed(meters,phy) 1 4
place(video,upf,edge) 1 6
place(meters,upf,edge) 1 8
instances(phy,du1) 1 9
instances(phy,du2) 1 10
instances(upf,edge) 1 14
share(phy,du1,0) 1 15
share(phy,du2,0) 1 16
share(upf,edge,0) 1 19
route(video,0,phy,upf,du1,edge) 1 20
route(video,0,phy,upf,du2,edge) 1 21
route(video,0,upf,_,edge,cloud) 2 24
route(meters,0,phy,upf,du1,edge) 1 27
route(meters,0,phy,upf,du2,edge) 1 28
route(meters,0,upf,_,edge,cloud) 2 31
model(compact,e2,57209) 1 32
