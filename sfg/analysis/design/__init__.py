"""What happens when the values change? Sweeps, sensitivity, tuning and yield."""
