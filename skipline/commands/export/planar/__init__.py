"""The planar capsule's part in an export."""
