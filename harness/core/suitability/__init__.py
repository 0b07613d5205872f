"""Whether a cloud was read rightly, and which tasks it suits."""
