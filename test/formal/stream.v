// `bad` rises if a whole network, of the cores a and b sending to c, breaks the AXI4-Stream rules at its output,
// or interleaves two packets there, while its senders keep the rules.
module sender (input clk, rst_n, tready, input [10:0] wish, output [10:0] pins);
  reg is_held;
  reg [10:0] held;
  assign pins = is_held ? held : wish;
  always @(posedge clk) begin
    is_held <= rst_n && pins[10] && !tready;
    held <= pins;
  end
endmodule

module properties (input clk, reset, tready, input [10:0] a_wish, b_wish, output bad);
  reg has_started = 0;
  wire rst_n = has_started && !reset;
  wire [10:0] a, b;
  wire [7:0] tdata;
  wire a_tready, b_tready, tvalid, tlast, tid;
  sender a_sender (clk, rst_n, a_tready, a_wish, a);
  sender b_sender (clk, rst_n, b_tready, b_wish, b);
  `DUT dut (
    .clk(clk), .rst_n(rst_n), .tdest_error_a(), .tdest_error_b(),
    .s_axis_a_tvalid(a[10]), .s_axis_a_tdest(a[9]), .s_axis_a_tlast(a[8]), .s_axis_a_tdata(a[7:0]), .s_axis_a_tready(a_tready),
    .s_axis_b_tvalid(b[10]), .s_axis_b_tdest(b[9]), .s_axis_b_tlast(b[8]), .s_axis_b_tdata(b[7:0]), .s_axis_b_tready(b_tready),
    .m_axis_c_tvalid(tvalid), .m_axis_c_tid(tid), .m_axis_c_tlast(tlast), .m_axis_c_tdata(tdata), .m_axis_c_tready(tready)
  );

  wire [10:0] shown = {tvalid, tid, tlast, tdata};
  reg [10:0] stalled;
  reg was_stalled, is_in_packet, open_tid;
  always @(posedge clk) begin
    has_started <= 1;
    was_stalled <= rst_n && tvalid && !tready;
    stalled <= shown;
    if (!rst_n) is_in_packet <= 0;
    else if (tvalid && tready) {is_in_packet, open_tid} <= {!tlast, tid};
  end

  assign bad = rst_n && ((was_stalled && shown != stalled) || (tvalid && is_in_packet && tid != open_tid));
endmodule
