"""The targets by their names on the command line, in the order in which they run."""

from . import control, placements, proofs, rivals, sizes

TARGETS = {
    "spopt": rivals.against_spopt,
    "loop": rivals.against_paper_loop,
    "paper": rivals.paper_table,
    "sirens": proofs.sirens,
    "countries": proofs.countries,
    "square-disk": proofs.square_and_disk,
    "houston": sizes.houston,
    "vertices": sizes.vertices,
    "thousand": sizes.many_centers,
    "stop": control.stop,
    "points": proofs.point_sets,
    "shape-records": placements.shape_records,
    "records": placements.circle_records,
    "voronoi": rivals.against_voronoi,
    "spopt-300": rivals.against_finer_spopt,
}
