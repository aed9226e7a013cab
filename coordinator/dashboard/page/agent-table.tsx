import { useState } from "preact/hooks";
import { counted, formatBytes, formatCount } from "../../../common/units.js";
import type { AgentStatus, DeviceStatus, Status } from "../status.js";
import { Badge, Bar, colourOf, Swatch, share } from "./parts.js";

const FIRST_ROWS = 32;

interface Row {
  agent: AgentStatus;
  device: DeviceStatus;
  state: string;
}

function DeviceRow({ agent, device, state }: Row) {
  return (
    <tr>
      <td class="clipped" title={`${agent.name} at ${agent.address}`}>
        <strong>{agent.name}</strong> <code class="muted wide">{agent.address}</code>
      </td>
      <td class="clipped" title={device.name}>
        <Swatch colour={colourOf(device.id)} />
        {device.name}
      </td>
      <td class="wide">{device.kind}</td>
      <td class="wide number">{formatBytes(device.memory)}</td>
      <td class="wide number">{formatCount(device.tasks)}</td>
      <td class="busy number">
        <Bar fraction={device.busy ?? 0} label="Busy" />
        <span>{device.busy === undefined ? "–" : share(device.busy)}</span>
      </td>
      <td>
        <Badge state={state} />
      </td>
    </tr>
  );
}

/** Devices that are in trouble come first, so that the first rows of a large cluster show them. */
function rowsOf(agents: AgentStatus[], filter: string): Row[] {
  const words = filter.toLowerCase().split(" ");
  return agents
    .flatMap((agent) =>
      agent.devices.map((device) => ({ agent, device, state: device.retired ? "retired" : agent.state })),
    )
    .filter(({ agent, device, state }) => {
      const text = [agent.name, agent.address, device.name, device.kind, state].join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    })
    .sort((a, b) => Number(a.state === "ready") - Number(b.state === "ready"));
}

export function AgentTable({ status: { agents, counts } }: { status: Status }) {
  const [filter, setFilter] = useState("");
  const [limit, setLimit] = useState(FIRST_ROWS);
  const rows = rowsOf(agents, filter);
  const unlisted = counts.agents - agents.length;
  if (agents.length === 0) {
    return (
      <section class="card empty">
        <h2>No agent is connected</h2>
        <p class="muted">
          Start one with <code>minplus agent --coordinator HOST:PORT</code>
        </p>
      </section>
    );
  }
  return (
    <section class="card agents">
      <div class="line">
        <h2>Agents</h2>
        <input
          type="search"
          placeholder="Filter"
          aria-label="Filter the devices"
          value={filter}
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
      </div>
      <table>
        <thead>
          <tr>
            <th>Agent</th>
            <th>Device</th>
            <th class="wide kind">Kind</th>
            <th class="wide number">Memory</th>
            <th class="wide number">Tasks</th>
            <th class="busy number">Busy</th>
            <th class="state">State</th>
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, limit).map((row) => (
            <DeviceRow key={row.device.id} {...row} />
          ))}
        </tbody>
      </table>
      {rows.length === 0 && <p class="more muted">No device matches.</p>}
      {rows.length > limit && (
        <button type="button" class="more" onClick={() => setLimit(Infinity)}>
          Show all {counted(rows.length, "device")}
        </button>
      )}
      {unlisted > 0 && <p class="more muted">The list leaves out the {counted(unlisted, "agent")} that joined last.</p>}
    </section>
  );
}
