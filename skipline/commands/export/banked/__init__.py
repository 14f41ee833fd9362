"""The banked capsule's part in an export."""
