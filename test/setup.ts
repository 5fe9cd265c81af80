import fc from "fast-check";

// No test may ask a real machine's metadata service for credentials.
process.env.AWS_EC2_METADATA_DISABLED = "true";

fc.configureGlobal({ seed: Number(process.env.T2T_TEST_SEED ?? 429459) });
