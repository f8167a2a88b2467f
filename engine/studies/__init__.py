"""Questions that are asked beside the main job: what-ifs, checks, and one defect by hand."""
