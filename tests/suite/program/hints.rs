//! A refusal that offers readings prints commands that work as they stand, and that differ.

use super::Desk;

#[test]
fn each_printed_command_gives_a_fit_of_its_own() {
    let logs = [
        "hours (run's)\n410\n955\n620\n800\n730\n",
        "ttf\n410\n955\n620\n800\n730\n",
        "serial,ttf,status\nA,41,1\nB,95,-1\nC,62,1\nD,80,-1\nE,73,1\nF,50,-1\nG,20,-1\n",
        "serial,ttf,z\nA,41,1\nB,95,0\nC,62,1\nD,80,0\nE,73,1\nF,50,0\nG,20,0\n",
        "id,start,stop,status\n1,5,41,1\n2,30,95,0\n3,0,62,1\n4,10,80,1\n5,8,73,0\n",
        "failed\n03/04/2021\n05/06/2021\n02/09/2021\n11/10/2021\n01/12/2021\n",
        "unit;tbf\nA;1.250\nA;980\nA;1.100\nA;430\n",
        "failed\n44197\n44230.5\n44251\n44300\n44310\n",
        "failed,order type\n10,Z1\n25,Z 2\n32,Z1\n51,Z 2\n58,Z1\n77,Z 2\n99,Z1\n120,Z 2\n",
        "alpha,beta\n2021-01-04,2021-01-05\n2021-02-01,2021-02-04\n2021-02-20,2021-02-22\n2021-04-03,2021-04-04\n2021-04-30,2021-05-05\n",
    ];
    let desk = Desk::new();
    for log in logs {
        std::fs::write(desk.file("my log.csv"), log).unwrap();
        // Without a shape, late entry makes no difference.
        let law = if log.contains("start") { "weibull" } else { "exponential" };
        let refusal = desk.shell(&format!("wearline fit 'my log.csv' --law {law} --format csv"));
        let commands = refusal.stderr.lines().map(str::trim).filter(|line| line.starts_with("wearline fit"));
        let run = |command: &str| {
            let ran = desk.shell(command);
            assert_eq!(ran.status, Some(0), "{command}: {}", ran.stderr);
            ran.stdout
        };
        let fits: Vec<String> = commands.map(run).collect();
        assert!(refusal.status == Some(2) && fits.len() > 1, "{log}{}", refusal.stderr);
        assert!(
            fits.iter().enumerate().all(|(place, fit)| !fits[..place].contains(fit)),
            "{}",
            refusal.stderr
        );
    }
}
