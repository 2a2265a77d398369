// Submits a problem, follows the job through outages, and prints its result as JSON.
// Usage: node solve.js PROBLEM [HOST:PORT]

import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

import { fromJsonString, toJsonString } from "@bufbuild/protobuf";
import { Code, ConnectError, createClient } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";

import { ProblemSchema } from "./gen/turnback/v1/problem_pb.js";
import { TurnbackService } from "./gen/turnback/v1/service_pb.js";
import { ResultSchema } from "./gen/turnback/v1/solve_pb.js";

const MOST_TRIES = 60;
// Connect reports a connection that broke in mid-call as aborted or cancelled.
const OUTAGES = [Code.Unavailable, Code.Aborted, Code.Canceled];

const [problemFile, address = "127.0.0.1:7451"] = process.argv.slice(2);
const token = process.env.TURNBACK_TOKEN;
const callOptions = { headers: token ? { authorization: `Bearer ${token}` } : {} };
// Beyond loopback, use https.
const client = createClient(TurnbackService, createGrpcTransport({ baseUrl: `http://${address}` }));

async function retrying(call) {
  for (let tries = 1; ; tries++) {
    try {
      return await call();
    } catch (error) {
      if (!OUTAGES.includes(ConnectError.from(error).code) || tries === MOST_TRIES) throw error;
      await sleep(1000);
    }
  }
}

async function submit(problem) {
  // Every try has the same request id, so there is only ever one job.
  const request = { problem, options: { timeLimitSeconds: 10 }, requestId: randomUUID() };
  const { job } = await retrying(() => client.submitJob(request, callOptions));
  return job.id;
}

function resultOf(jobId) {
  let afterSequence = 0n;
  return retrying(async () => {
    for await (const { event } of client.watchJob({ jobId, afterSequence }, callOptions)) {
      if (event.case === "result") return event.value;
      if (event.case === "progress") {
        afterSequence = event.value.sequence;
        console.error(`best cost: ${event.value.bestCost ?? "none yet"}`);
      }
    }
    throw new ConnectError("the stream ended without a result", Code.Unavailable);
  });
}

const problem = fromJsonString(ProblemSchema, await readFile(problemFile, "utf8"));
const result = await resultOf(await submit(problem));
console.log(toJsonString(ResultSchema, result, { useProtoFieldName: true, prettySpaces: 2 }));
