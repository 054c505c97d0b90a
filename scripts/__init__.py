"""What builds the sample data, the plugin and the generated pages."""
