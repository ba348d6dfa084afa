import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import autocannon from 'autocannon';
import { PASSWORD } from './repository';
import type { ServerOrder, ServerUsage } from './server-process';

const CONNECTIONS = 32;

export interface Call {
  readonly method?: 'GET' | 'PUT';
  /** Under the documents folder. */
  readonly path: string;
  readonly authorization: string;
  readonly body?: string;
}

export function basic(id: string): string {
  return `Basic ${Buffer.from(`${id}:${PASSWORD}`).toString('base64')}`;
}

async function ask<T>(child: ChildProcess, message: object): Promise<T> {
  child.send(message);
  const [answer] = (await once(child, 'message', { signal: AbortSignal.timeout(120_000) })) as [T];
  return answer;
}

/** An Express app in a process of its own, on loopback: the guard, or bare `express.static`. */
export class Server implements AsyncDisposable {
  readonly #agent = new Agent({ keepAlive: true });

  private constructor(
    readonly child: ChildProcess,
    readonly port: number,
  ) {}

  static async start(order: ServerOrder, execArgv: string[] = []): Promise<Server> {
    const child = fork(join(__dirname, 'server-process.js'), { execArgv });
    return new Server(child, await ask(child, order));
  }

  usage(): Promise<ServerUsage> {
    return ask(this.child, {});
  }

  async send({ method, path, authorization, body }: Call): Promise<{ status?: number; bytes: Buffer }> {
    const options = { method, headers: { authorization }, agent: this.#agent };
    const pending = request(`http://127.0.0.1:${this.port}/library/${path}`, options).end(body);
    const [response] = (await once(pending, 'response')) as [IncomingMessage];
    return { status: response.statusCode, bytes: Buffer.concat(await response.toArray()) };
  }

  /** Sends each call once, over many connections, and gives the requests per second. All must succeed. */
  async load(calls: readonly Call[]): Promise<number> {
    const each = Math.floor(calls.length / CONNECTIONS);
    const requests = calls.map(({ method = 'GET', path, authorization, body }) => ({
      ...{ method, path: `/library/${path}`, headers: { authorization }, body },
    }));
    let [first, last, answered] = [0, 0, 0];
    const result = await autocannon({
      url: `http://127.0.0.1:${this.port}`,
      connections: CONNECTIONS,
      maxConnectionRequests: each,
      timeout: 60,
      duration: 300,
      sampleInt: 50,
      setupClient(client) {
        // autocannon would decode every body as text, and be slower than either server on large files.
        (client as unknown as { pipelinedRequests: { addBody: () => void } }).pipelinedRequests.addBody =
          () => undefined;
        client.setRequests(requests.splice(0, each));
        client.on('response', () => {
          last = performance.now();
          if (answered++ === 0) first = last;
        });
      },
    });
    if (result['2xx'] !== each * CONNECTIONS) {
      throw new Error(`Not every request succeeded: ${JSON.stringify(result.statusCodeStats)}`);
    }
    return ((answered - 1) * 1000) / (last - first);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#agent.destroy();
    this.child.disconnect();
    await once(this.child, 'exit');
  }
}
