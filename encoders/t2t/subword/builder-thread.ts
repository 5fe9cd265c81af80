// A thread that helps to build a vocabulary.
import { workerData } from "node:worker_threads";
import { help, type HelperData } from "./builder-kernels.js";

help(workerData as HelperData);
