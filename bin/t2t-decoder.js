#!/usr/bin/env node
import { main } from "../dist/src/cli/decoder.js";

await main(process.argv.slice(2));
