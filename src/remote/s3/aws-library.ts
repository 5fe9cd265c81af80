// All that is taken from Amazon's libraries. scripts/bundle-aws.js makes one file of it.
export { defaultProvider } from "@aws-sdk/credential-provider-node";
export { loadConfig } from "@smithy/core/config";
export { Hash } from "@smithy/core/serde";
export { SignatureV4 } from "@smithy/signature-v4";
