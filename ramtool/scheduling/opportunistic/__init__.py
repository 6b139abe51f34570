"""Opportunistic maintenance: combine preventive operations into work packages, and use the stops that happen anyway.

Do Van et al. (2011) call the method dynamic grouping, and a work package a group.
"""
