// As `sources.ts`, for the playground in one file.
import InlineWorker from "../worker/worker.ts?worker&inline";
import { unpacked } from "./packed";

/** Taken before anything is drawn. */
const pristine = `<!doctype html>\n${document.documentElement.outerHTML}`;

export const isOneFile: boolean = true;

export const fetchCore = () => Promise.resolve(unpacked("packed-core"));

/** The core in the file is whole. */
export const deferredAddress: string = "";

export const newWorker = () => new InlineWorker();

export const oneFile = () => Promise.resolve(pristine);
