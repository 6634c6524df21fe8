"""The operator. It sees offers, never true costs."""
