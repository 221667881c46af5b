Model status
Optimal

# Primal solution values
Feasible
Objective 3.008
Objective_bound 3.008
MIP_rel_gap 0
# Columns 33
x0 1
x1 1
x2 1
x3 0
x4 1
x5 0
x6 1
x7 0
x8 1
x9 1
x10 1
x11 0
x12 0
x13 0
x14 1
x15 1
x16 1
x17 0
x18 0
x19 1
x20 1
x21 1
x22 0
x23 0
x24 2
x25 0
x26 0
x27 1
x28 1
x29 0
x30 0
x31 2
ce257209 1
# Rows 47
r0 0
r1 0
r2 0
r3 0
r4 -1
r5 -1
r6 0
r7 0
r8 0
r9 0
r10 0
r11 0
r12 4
r13 4
r14 2
r15 0
r16 0
r17 0
r18 0
r19 0
r20 0
r21 0
r22 0
r23 0
r24 0
r25 0
r26 0
r27 0
r28 0
r29 0
r30 0
r31 0
r32 0
r33 0
r34 0
r35 0
r36 0
r37 0
r38 0
r39 0
r40 0
r41 0
r42 0
r43 0
r44 608
r45 608
r46 1216

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
