"""The companies: their true costs and state, and the strategies that make offers of them."""
