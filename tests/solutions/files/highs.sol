Model status
Optimal

# Primal solution values
Feasible
Objective 3.008
Objective_bound 3.008
MIP_rel_gap 0
# Columns 33
admit(video) 1
admit(meters) 1
distributed(video,phy) 1
distributed(video,upf) 0
distributed(meters,phy) 1
distributed(meters,upf) 0
place(video,upf,edge) 1
place(meters,phy,edge) 0
place(meters,upf,edge) 1
instances(phy,du1) 1
instances(phy,du2) 1
instances(phy,edge) 0
instances(upf,du1) 0
instances(upf,du2) 0
instances(upf,edge) 1
share(phy,du1,0) 1
share(phy,du2,0) 1
share(upf,du1,0) 0
share(upf,du2,0) 0
share(upf,edge,0) 1
route(video,0,phy,upf,du1,edge) 1
route(video,0,phy,upf,du2,edge) 1
route(video,0,upf,_,du1,edge) 0
route(video,0,upf,_,du2,edge) 0
route(video,0,upf,_,edge,cloud) 2
route(meters,0,_,phy,du1,edge) 0
route(meters,0,_,phy,du2,edge) 0
route(meters,0,phy,upf,du1,edge) 1
route(meters,0,phy,upf,du2,edge) 1
route(meters,0,upf,_,du1,edge) 0
route(meters,0,upf,_,du2,edge) 0
route(meters,0,upf,_,edge,cloud) 2
model(compact,e2,57209) 1
# Rows 47
one_position(video,phy) 0
one_position(video,upf) 0
one_position(meters,phy) 0
one_position(meters,upf) 0
split_order(video,upf) -1
split_order(meters,upf) -1
instance_count(phy,du1) 0
instance_count(phy,du2) 0
instance_count(phy,edge) 0
instance_count(upf,du1) 0
instance_count(upf,du2) 0
instance_count(upf,edge) 0
node_capacity(du1,cpu) 4
node_capacity(du2,cpu) 4
node_capacity(edge,cpu) 2
one_group(video,phy,du1) 0
one_group(meters,phy,du1) 0
one_group(video,phy,du2) 0
one_group(meters,phy,du2) 0
one_group(video,upf,du1) 0
one_group(meters,upf,du1) 0
one_group(video,upf,du2) 0
one_group(meters,upf,du2) 0
one_group(video,upf,edge) 0
one_group(meters,upf,edge) 0
conservation(video,0,_,phy,du1) 0
conservation(video,0,_,phy,du2) 0
conservation(video,0,phy,upf,du1) 0
conservation(video,0,phy,upf,du2) 0
conservation(video,0,phy,upf,edge) 0
conservation(video,0,upf,_,du1) 0
conservation(video,0,upf,_,du2) 0
conservation(video,0,upf,_,edge) 0
conservation(video,0,upf,_,cloud) 0
conservation(meters,0,_,phy,du1) 0
conservation(meters,0,_,phy,du2) 0
conservation(meters,0,_,phy,edge) 0
conservation(meters,0,phy,upf,du1) 0
conservation(meters,0,phy,upf,du2) 0
conservation(meters,0,phy,upf,edge) 0
conservation(meters,0,upf,_,du1) 0
conservation(meters,0,upf,_,du2) 0
conservation(meters,0,upf,_,edge) 0
conservation(meters,0,upf,_,cloud) 0
bandwidth(du1,edge) 608
bandwidth(du2,edge) 608
bandwidth(edge,cloud) 1216

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
