"""The methods of `Study` and `Run`, one module to a job. They join the layers below."""
