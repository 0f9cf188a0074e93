// `bad` rises if an arbiter grants wrongly, idles, changes its grant within a packet, or passes an input over
// for more than MOST_WAIT packets, or with EVERY_BEAT so many beats.
module properties #(parameter COUNT = 2, MOST_WAIT = 1) (
  input clk, reset, ends,
  input [COUNT-1:0] raised, marked, watch,
  output bad
);
  reg has_started = 0;
  wire rst_n = has_started && !reset;
  // A request and its urgency stay until they are granted; within a packet a request may pause.
  reg [COUNT-1:0] waiting, was_urgent, holder, watched;
  wire [COUNT-1:0] request = raised | waiting;
  wire [COUNT-1:0] urgent = (waiting & was_urgent) | (~waiting & marked);
  wire [COUNT-1:0] grant;
`ifdef EVERY_BEAT
  wire done = |grant;
  `DUT dut (.clk(clk), .rst_n(rst_n), .request_i(request), .done_i(ends), .grant_o(grant));
`elsif URGENT
  wire done = ends && |grant;
  `DUT dut (.clk(clk), .rst_n(rst_n), .request_i(request), .done_i(done), .grant_o(grant), .urgent_i(urgent));
`else
  wire done = ends && |grant;
  `DUT dut (.clk(clk), .rst_n(rst_n), .request_i(request), .done_i(done), .grant_o(grant));
`endif

  reg [$clog2(MOST_WAIT + 2):0] passed_over;
  always @(posedge clk) begin
    has_started <= 1;
    waiting <= rst_n ? request & ~grant : 0;
    was_urgent <= urgent;
    holder <= rst_n && !done ? holder | grant : 0;
    if (!rst_n) watched <= watch & -watch;
    passed_over <= rst_n && |(request & ~grant & watched) ? passed_over + done : 0;
  end

  wire wrong_grant = |(grant & (grant - 1)) || |(grant & ~request);
  wire idles = holder == 0 && |request && grant == 0;
  wire breaks_packet = holder != 0 && grant != (holder & request);
  assign bad = rst_n && (wrong_grant || idles || breaks_packet || passed_over > MOST_WAIT);
endmodule
